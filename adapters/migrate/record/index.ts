export { recordCommand } from './command';
export { record, whyNothingRecorded } from './record';
