/** Counts the lines that match a pattern, in text that arrives as chunks of UTF-8. */
export class LineSearch {
  #pattern;
  #count = 0;
  #unfinished = Buffer.alloc(0);

  constructor(pattern) {
    this.#pattern = pattern;
  }

  push(chunk) {
    const bytes = Buffer.concat([this.#unfinished, chunk]);
    const end = bytes.lastIndexOf('\n');
    if (end >= 0) this.#search(bytes.toString('utf8', 0, end));
    this.#unfinished = bytes.subarray(end + 1);
  }

  finish() {
    if (this.#unfinished.length) this.#search(this.#unfinished.toString());
    return this.#count;
  }

  #search(text) {
    for (const line of text.split('\n')) if (this.#pattern.test(line)) this.#count++;
  }
}
