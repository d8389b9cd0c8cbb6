export { fromErrorMiddleware, fromMiddleware, keepRawBody, toMiddleware } from '../connect/index';
export type { ErrorMiddleware, Handler, HandlerOptions, Middleware, MountOptions, Steps } from '../connect/index';
export { createExpressAction } from './create-express-action';
export { createServer } from './create-server';
export { expressBranch } from './express-branch';
export type { ExpressBundle } from './express-bundle';
export { fromExpress } from './from-express';
export { mount, toRouter } from './mount';
export { toHandler, type ExpressSteps } from './to-handler';
