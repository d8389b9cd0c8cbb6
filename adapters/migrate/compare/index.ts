export { compareCommand } from './command';
export { ignoredBy, type Ignored } from './diff/answers';
export { compareRecordings } from './recordings/compare-recordings';
export { describeDifference } from './print-report';
