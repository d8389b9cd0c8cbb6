export { recordCommand } from './command';
export { NOTHING_RECORDED, record } from './record';
