export type { MountOptions } from '../../src/index';
export { fromErrorMiddleware, fromMiddleware, keepRawBody } from './from-middleware';
export type { ErrorMiddleware, Middleware } from './from-middleware';
export { toHandler, toMiddleware, type Handler, type HandlerOptions, type Steps } from './to-handler';
