import { createServer as createPlainServer, IncomingMessage, ServerResponse } from 'node:http';
import type { RequestListener, Server, ServerOptions } from 'node:http';
import { badArgument, isExpressApp, shown, SKIPS_DICTIONARY_MODE } from '../../../src/internal';

type Constructor = new (...args: never[]) => object;

/**
 * A node:http server for an Express app. Its requests and responses are made with the app's own prototypes, so that
 * Express has none to swap: before Node 24 that swap slows every request. Any other listener gets a plain server.
 * @example
 * createServer(express()).listen(3000); // was app.listen(3000)
 */
export function createServer(app: RequestListener, options: ServerOptions = {}): Server {
  if (typeof app !== 'function') {
    throw badArgument('createServer', `expected an app first, not ${shown(app)}.`);
  }
  if (!isExpressApp(app)) return createPlainServer(options, app);
  const classes = {
    IncomingMessage: withPrototype(options.IncomingMessage ?? IncomingMessage, app.request, {
      [SKIPS_DICTIONARY_MODE]: true,
    }),
    ServerResponse: withPrototype(options.ServerResponse ?? ServerResponse, app.response),
  };
  const server = createPlainServer({ ...options, ...classes }, app);
  const { prototype } = options.IncomingMessage ?? IncomingMessage;
  server.emit = (event: string, ...args: unknown[]): boolean => {
    // These requests never enter the app, whose getters, such as `req.query`, would refuse what a listener assigns.
    if (event === 'upgrade' || event === 'connect') Object.setPrototypeOf(args[0], prototype);
    return Object.getPrototypeOf(server).emit.call(server, event, ...args);
  };
  return server;
}

function withPrototype<Base extends Constructor>(base: Base, prototype: object, fields?: object): Base {
  // A class can't be given a prototype that exists already.
  const isClass = /^class\b/.test(String(base));
  function Subclass(this: object, ...args: unknown[]): object {
    // On Node 20 `Reflect.construct` makes a new hidden class each time, so Node's own constructors are simply called.
    if (isClass) return Object.assign(Reflect.construct(base, args, Subclass), fields);
    Reflect.apply(base, this, args);
    return Object.assign(this, fields);
  }
  Subclass.prototype = prototype;
  // V8 sizes an instance by the constructors above this one.
  return Object.setPrototypeOf(Subclass, base);
}
