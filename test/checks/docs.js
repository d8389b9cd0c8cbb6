// Type-checks each `ts` and `js` block of the README and the reference as a module of its own, under the settings that
// `tsc --init` writes, and runs those that assert.
const { execFileSync } = require('node:child_process');
const { mkdirSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { basename } = require('node:path');
const { pagesIn } = require('./links');

const OUT = 'build/docs';
rmSync(OUT, { recursive: true, force: true });
mkdirSync(OUT, { recursive: true });

const blocks = pagesIn('.')
  .filter((page) => !page.includes('guide'))
  .flatMap((page) => {
    const text = readFileSync(page, 'utf8');
    return [...text.matchAll(/^```(ts|js)\n([^]*?)^```/gm)].map(({ 1: language, 2: code, index }) => {
      const name = `${basename(page, '.md')}-line-${text.slice(0, index).split('\n').length}`;
      writeFileSync(`${OUT}/${name}.${language === 'ts' ? 'mts' : 'cjs'}`, code);
      return { name: `${name}.${language === 'ts' ? 'mjs' : 'cjs'}`, runs: code.includes('node:assert') };
    });
  });

execFileSync('npx', ['tsc', '--init'], { cwd: OUT });
const compilerOptions = {
  types: ['node'],
  rootDir: '.',
  outDir: 'out',
  allowJs: true,
  checkJs: true,
  declaration: false,
  declarationMap: false,
};
writeFileSync(`${OUT}/tsconfig.docs.json`, JSON.stringify({ extends: './tsconfig.json', compilerOptions }));
execFileSync('npx', ['tsc', '-p', `${OUT}/tsconfig.docs.json`], { stdio: 'inherit' });
const runnable = blocks.filter(({ runs }) => runs);
for (const { name } of runnable)
  execFileSync(process.execPath, [`${OUT}/out/${name}`], { timeout: 60_000, encoding: 'utf8' });
console.log(`${blocks.length} code blocks type-check, and the ${runnable.length} that assert pass.`);
