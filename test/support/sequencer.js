const { default: Sequencer } = require('@jest/test-sequencer');

const isLong = ({ path }) => /\b(?:property|instrument|prove|types)\.test\.ts$/.test(path);

// With no times from an earlier run, Jest starts the largest files first. These are small files that run long, and
// would be left to end alone on one core.
module.exports = class extends Sequencer {
  async sort(tests) {
    return (await super.sort(tests)).sort((a, b) => isLong(b) - isLong(a));
  }
};
