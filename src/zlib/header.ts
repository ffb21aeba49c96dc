/** RFC 1950: two bytes, read here as one big-endian number, then the dictionary's Adler-32 if the flag is set. */
export const enum ZlibHeader {
  Length = 2,
  LengthWithDictionary = 6,
  /** The window's size is this, doubled as often as the field says. */
  SmallestWindow = 256,
  WindowShift = 12,
  MethodShift = 8,
  MethodMask = 15,
  LevelShift = 6,
  DictionaryFlag = 1 << 5,
}

export const ZLIB_TRAILER_LENGTH: number = 4;
