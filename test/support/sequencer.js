const { default: Sequencer } = require('@jest/test-sequencer');

const isProperty = ({ path }) => path.endsWith('.property.test.ts');

// With no times from an earlier run, Jest starts the largest files first. Property tests are small files that run
// longest, and would be left to end alone on one core.
module.exports = class extends Sequencer {
  async sort(tests) {
    return (await super.sort(tests)).sort((a, b) => isProperty(b) - isProperty(a));
  }
};
