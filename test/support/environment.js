// Jest's sandbox, without three of its costs.
const { AsyncLocalStorage } = require('node:async_hooks');
const { runInContext } = require('node:vm');
const { TestEnvironment } = require('jest-environment-node');

// None that fake timers replace.
const BUILT_INS = 'Array Boolean Buffer Error Function JSON Map Math Number Object Promise Reflect Set String Symbol';

// Each test file leaves a store of Jest's enabled, and every promise of the worker's later files pays for all of them.
const stores = new Set();
const { run } = AsyncLocalStorage.prototype;
AsyncLocalStorage.prototype.run = function (...args) {
  stores.add(this);
  return run.apply(this, args);
};

module.exports = class extends TestEnvironment {
  async setup() {
    await super.setup();
    // A sandbox looks each global up through a callback, but finds a constant of the same name at once.
    runInContext(`const { ${BUILT_INS.split(' ')} } = globalThis;`, this.context);
  }

  async teardown() {
    for (const store of stores) store.disable();
    stores.clear();
    await super.teardown();
  }

  handleTestEvent({ name }) {
    // Node's default. Jest's is 100, and each frame goes through a source map.
    if (name === 'run_start') this.global.Error.stackTraceLimit = 10;
  }
};
