/** @jest-config-loader esbuild-register */
// CommonJS, because Node 24 loads this file by itself and warns of `import` in a CommonJS package.
const { availableParallelism } = require('node:os');

// The tests start hundreds of processes, which reach only loopback. Node would read these certificates in each.
delete process.env.NODE_EXTRA_CA_CERTS;

// In the quick run each test file is short, so V8's optimizer costs more than it gains. Workers inherit these flags.
if (!process.env.TEST_ALL) process.execArgv.push('--no-opt', '--min-semi-space-size=32', '--max-semi-space-size=64');

const config: import('jest').Config = {
  testEnvironment: '<rootDir>/test/support/environment.js',
  testSequencer: '<rootDir>/test/support/sequencer.js',
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  // The limit only catches a hang. It is generous, because a test shares the cores with the commands that others start.
  testTimeout: 180_000,
  // Jest's default leaves one core idle, and the tests of the commands mostly wait for other processes.
  maxWorkers: availableParallelism() + (process.env.TEST_ALL ? 1 : 2),
  transform: { '\\.ts$': '<rootDir>/test/support/transform.js' },
  moduleNameMapper: {
    '^arbor-express$': '<rootDir>/src/index.ts',
    '^arbor-express/(.*)$': '<rootDir>/adapters/$1/index.ts',
  },
};

module.exports = config;
