// Serves the text through @fastify/compress, and takes it in through that and body-parser. Prints the two ports.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import compress from '@fastify/compress';
import bodyParser from 'body-parser';
import fastify from 'fastify';

const text = readFileSync('text', 'utf8');

const app = fastify();
await app.register(compress);
app.get('/whole', (_, reply) => reply.type('text/plain').send(text));
app.get('/streamed', (_, reply) => reply.type('text/plain').send(Readable.from(text.match(/[^]{1,9000}/g))));
app.post('/', ({ body }) => String(body === text));
await app.listen({ host: '127.0.0.1', port: 0 });

const parse = bodyParser.text({ limit: '1mb' });
const parser = createServer((request, response) =>
  parse(request, response, (error) => response.end(error?.code ?? error?.type ?? String(request.body === text))),
);
await once(parser.listen(0, '127.0.0.1'), 'listening');

console.log(`${app.server.address().port} ${parser.address().port}`);
