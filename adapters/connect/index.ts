export type { MountOptions } from '../../src/pipeline/mount';
export { keepRawBody } from './keep-raw-body';
export { toMiddleware } from './to-middleware';
