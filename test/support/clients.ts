import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { inject } from 'arbor-express';

function answer(status, headers, bytes) {
  const text = bytes.toString();
  const json =
    /json/i.test(headers['content-type'] ?? '') && text && !headers['content-encoding'] ? JSON.parse(text) : undefined;
  return { status, headers, bytes, text, json };
}

const optionsOf = (request) => (typeof request === 'string' ? { url: request } : request);

export async function viaInject(app, request) {
  const { res, getResponse } = inject(app, optionsOf(request));
  const bytes = await getResponse({ raw: true });
  return answer(res.statusCode, res.headers, bytes);
}

export async function viaSupertest(app, request) {
  const { method = 'GET', url = '/', headers = {}, body } = optionsOf(request);
  // Most test files never come here, and each would load the package anew.
  const supertest = require('supertest');
  const call = supertest(app)[method.toLowerCase()](url).set(headers).responseType('blob');
  if (Buffer.isBuffer(body)) call.serialize((bytes) => bytes);
  const res = await (body === undefined ? call : call.send(body));
  return answer(res.status, res.headers, Buffer.isBuffer(res.body) ? res.body : Buffer.alloc(0));
}

export const clients = [
  { name: 'supertest', send: viaSupertest },
  { name: 'inject', send: viaInject },
];

/** Runs `use(port)` against the app on a loopback port. */
export async function withServer(app, use) {
  const server = createServer(app).listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    return await use(server.address().port, server);
  } finally {
    server.closeAllConnections();
    server.close();
  }
}

/** Sends a request line and headers exactly as given. */
export async function rawRequest(port, line, headers = ['Host: localhost']) {
  const socket = connect(port, '127.0.0.1');
  socket.write([`${line} HTTP/1.1`, ...headers, 'Connection: close', '', ''].join('\r\n'), 'latin1');
  const all = Buffer.concat(await socket.toArray()).toString();
  const headEnd = all.indexOf('\r\n\r\n');
  return { status: Number(all.slice(9, 12)), head: all.slice(0, headEnd), text: all.slice(headEnd + 4) };
}

export async function until(condition) {
  for (let tries = 0; !condition(); tries++) {
    if (tries === 2000) throw new Error(`Never happened: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}
