import { Writable } from 'node:stream';
import pino from 'pino';
import winston from 'winston';
import { createApp, logger, silentLogger } from 'arbor-express';
import { get, throws } from '../../support/branches';
import { until, viaInject as send } from '../../support/clients';

const withWinston = (stream, format?) =>
  winston.createLogger({ format, transports: [new winston.transports.Stream({ stream })] });

afterEach(() => jest.restoreAllMocks());

test.each([
  ['pino', (stream) => pino(stream)],
  ['winston', (stream) => withWinston(stream)],
  ['a child of winston', (stream) => withWinston(stream).child({ service: 'shop' })],
  ["winston's simple format", (stream) => withWinston(stream, winston.format.simple())],
  ['the console', (stream) => new console.Console(stream)],
  [
    'the default logger',
    (stream) => jest.spyOn(console, 'error').mockImplementation((text) => stream.write(text)) && logger,
  ],
])("%s prints an error's message, stack and path", async (_, create) => {
  const lines = [];
  const stream = new Writable({ write: (chunk, _encoding, done) => done(void lines.push(String(chunk))) });
  const app = createApp({ logger: create(stream), routes: [get('/orders/:id', throws(new Error('Out of tea')))] });
  jest.spyOn(console, 'info').mockImplementation();
  await send(app, '/orders/7');
  await until(() => lines.length > 0);
  for (const part of ['Out of tea', 'logger.test.ts', 'GET /orders/7']) expect(lines[0]).toContain(part);
});

test('after "before", a request is logged by the one branch that wants it', async () => {
  const info = jest.fn();
  const branches = [{ url: '/loud', logger: { info }, routes: [get('/', () => 'a')] }];
  const app = createApp({ logger: silentLogger, routes: [get('/quiet', () => 'a')], branches }, { before: [() => {}] });
  await send(app, '/quiet');
  await send(app, '/loud');
  await until(() => info.mock.calls.length > 0);
  expect(info.mock.calls).toEqual([[expect.stringMatching(/^200 GET \/loud \d+ms$/)]]);
});
