export type { MountOptions } from '../../src/pipeline/mount';
export { fromErrorMiddleware, fromMiddleware } from './from-middleware';
export { keepRawBody } from './keep-raw-body';
export type { ErrorMiddleware, Middleware } from './middleware';
export { toMiddleware } from './to-middleware';
