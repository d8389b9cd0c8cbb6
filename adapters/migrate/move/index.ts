export { moveCommand } from './command';
