import nodeZlib from 'node:zlib';
import fc from 'fast-check';
import { expect } from 'vitest';
import { gzip } from '../../src/index.js';
import { concat, utf8 } from '../support/data.js';
import { paces, runShape, SHAPES, sizeCycles, TRICKLE } from '../support/io.js';
import { property } from '../support/property.js';

const shapes = fc.constantFrom(...SHAPES);
const texts = fc.string({ unit: 'binary', maxLength: 300 }).map((text) => text.replaceAll('\0', ''));
const headers = fc.record(
  {
    filename: texts,
    comment: texts,
    extra: fc.uint8Array({ maxLength: 600, size: 'max' }),
    mtime: fc.nat(2 ** 32 - 1),
    os: fc.nat(255),
    text: fc.boolean(),
    headerCrc: fc.boolean(),
  },
  { requiredKeys: [] },
);

property(
  'any header fields round-trip under any split',
  300,
  { header: headers, shape: shapes, pace: paces, callSizes: sizeCycles },
  ({ header, shape, pace, callSizes }) => {
    const { filename, comment, extra, mtime = 0, os = 255, text = false } = header;
    const stream = gzip('body', { header });
    expect(nodeZlib.gunzipSync(stream).toString()).toBe('body');
    const { codec, output } = runShape(shape, 'GzDecoder', stream, {}, pace, callSizes);
    expect(output).toEqual(utf8('body'));
    const bytesOf = (field) => (field === undefined ? undefined : utf8(field));
    expect(codec.header.modified).toEqual(mtime ? new Date(mtime * 1000) : undefined);
    expect(codec.header).toEqual({
      filename,
      comment,
      filenameBytes: bytesOf(filename),
      commentBytes: bytesOf(comment),
      extra,
      mtime,
      os,
      text,
    });
  },
);

property(
  'arbitrary bytes give a header or a FlateError, whatever the split',
  500,
  {
    start: fc.nat(4),
    flags: fc.nat(40),
    rest: fc.array(fc.oneof(fc.nat(3), fc.nat(255)), { maxLength: 60, size: 'max' }),
    shape: shapes,
  },
  ({ start, flags, rest, shape }) => {
    const bytes = concat([0x1f, 0x8b, 8, flags].slice(0, start ? 4 : flags % 4), rest);
    const summary = ({ codec, error }) => ({ header: codec.header, code: error?.code, offset: error?.offset });
    const whole = summary(runShape('bufread', 'GzDecoder', bytes));
    expect(whole.header ?? whole.code).toBeDefined();
    expect(summary(runShape(shape, 'GzDecoder', bytes, {}, TRICKLE, [1]))).toEqual(whole);
  },
);
