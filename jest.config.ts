/** @jest-config-loader esbuild-register */
// CommonJS, because Node 24 loads this file by itself and warns of `import` in a CommonJS package.
const { availableParallelism } = require('node:os');

// The tests start hundreds of processes, which reach only loopback. Node would read these certificates in each.
delete process.env.NODE_EXTRA_CA_CERTS;

const config: import('jest').Config = {
  testEnvironment: '<rootDir>/test/support/environment.js',
  testSequencer: '<rootDir>/test/support/sequencer.js',
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  testTimeout: 30_000,
  // Jest's default leaves one core idle, and the tests of the commands mostly wait for other processes.
  maxWorkers: availableParallelism() + 1,
  transform: { '\\.ts$': '<rootDir>/test/support/transform.js' },
  moduleNameMapper: {
    '^arbor-express$': '<rootDir>/src/index.ts',
    '^arbor-express/(.*)$': '<rootDir>/adapters/$1/index.ts',
  },
};

module.exports = config;
