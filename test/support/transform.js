// Compiles TypeScript for Jest, without checking types. CommonJS output lets Jest's module registry see every import.
// `jest.mock` is not hoisted above imports, so a test that calls it loads its subject with `require` afterwards.
const { createHash } = require('node:crypto');
const { transformSync, version } = require('esbuild');

const OPTIONS = { loader: 'ts', format: 'cjs', target: 'es2022', sourcemap: true, banner: "'use strict';" };

module.exports = {
  getCacheKey: (source, path, { instrument }) =>
    createHash('sha256')
      .update(JSON.stringify([version, OPTIONS, instrument, path, source]))
      .digest('hex'),
  process: (source, path) => transformSync(source, { ...OPTIONS, sourcefile: path }),
};
