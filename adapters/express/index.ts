export * from '../connect/index';
export { createExpressAction } from './create-express-action';
export { expressBranch } from './express-branch';
export { fromExpress } from './from-express';
export { mount, toRouter } from './mount';
