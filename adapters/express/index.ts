export * from '../connect/index';
export { createExpressAction } from './create-express-action';
export { mount, toRouter } from './mount';
