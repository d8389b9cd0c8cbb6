// The library for starting commands on any platform. The build replaces this file with a bundle: see syntax.ts.
export { default as spawn } from 'cross-spawn';
