// node examples/websocket-messages.js
// permessage-deflate (RFC 7692) with context takeover: each message may refer to the ones before it.
import { BytesWriter, write, writeAll } from 'flate2-ts';

/** A sync flush always ends in these bytes, so the protocol leaves them out. */
const MARKER = Uint8Array.of(0x00, 0x00, 0xff, 0xff);

/** A sink that gathers one message at a time. */
class Mailbox {
  current = new BytesWriter();
  write = (bytes) => this.current.write(bytes);
  flush() {}

  take() {
    const message = this.current.bytes();
    this.current = new BytesWriter();
    return message;
  }
}

const sender = new write.DeflateEncoder(new Mailbox());
const receiver = new write.DeflateDecoder(new Mailbox());

function send(text) {
  writeAll(sender, new TextEncoder().encode(text));
  sender.flush();
  const flushed = sender.inner.take();
  // A flush with nothing new writes nothing. The protocol spells an empty message as one zero byte.
  return flushed.length ? flushed.subarray(0, -MARKER.length) : Uint8Array.of(0);
}

function receive(payload) {
  writeAll(receiver, payload);
  writeAll(receiver, MARKER);
  return new TextDecoder().decode(receiver.inner.take());
}

for (const text of [
  '{"event":"price","symbol":"ACME","value":101}',
  '',
  '{"event":"price","symbol":"ACME","value":102}',
]) {
  const payload = send(text);
  console.log(`${payload.length} bytes: ${receive(payload)}`);
}
