export type { MountOptions } from '../../src/index';
export { fromErrorMiddleware, fromMiddleware } from './from-middleware';
export { keepRawBody } from './from-middleware';
export type { ErrorMiddleware, Middleware } from './middleware';
export { toHandler, type Handler, type HandlerOptions, type Steps } from './to-handler';
export { toMiddleware } from './to-handler';
