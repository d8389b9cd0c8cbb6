export { fromErrorMiddleware, fromMiddleware, keepRawBody } from '../connect/index';
export type { ErrorMiddleware, Handler, HandlerOptions, Middleware, MountOptions, Steps } from '../connect/index';
export { createTestBundle } from './create-test-bundle';
export { expressBranch, fromExpress } from './from-express';
export { createServer } from './internals/create-server';
export { mount, toRouter } from './mount';
export { createExpressAction, toHandler, toMiddleware, type ExpressBundle, type ExpressSteps } from './to-handler';
