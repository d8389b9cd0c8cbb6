// Jest's sandbox, without two of its costs.
const { runInContext } = require('node:vm');
const { TestEnvironment } = require('jest-environment-node');

// None that fake timers replace.
const BUILT_INS = 'Array Boolean Buffer Error Function JSON Map Math Number Object Promise Reflect Set String Symbol';

module.exports = class extends TestEnvironment {
  async setup() {
    await super.setup();
    // A sandbox looks each global up through a callback, but finds a constant of the same name at once.
    runInContext(`const { ${BUILT_INS.split(' ')} } = globalThis;`, this.context);
  }

  handleTestEvent({ name }) {
    // Node's default. Jest's is 100, and each frame goes through a source map.
    if (name === 'run_start') this.global.Error.stackTraceLimit = 10;
  }
};
