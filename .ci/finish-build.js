// What the package needs beyond tsc's output. Nothing that this writes is committed.
const { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { dirname, join, posix } = require('node:path');
const { buildSync } = require('esbuild');
const manifest = require('../package.json');

process.chdir(join(__dirname, '..'));
const BUNDLED = 'adapters/migrate/bundled';

function bundleLibraries() {
  const { metafile } = buildSync({
    entryPoints: readdirSync(BUNDLED).map((name) => `${BUNDLED}/${name}`),
    outdir: `dist/${BUNDLED}`,
    bundle: true,
    platform: 'node',
    target: 'node20',
    minify: true,
    legalComments: 'none',
    metafile: true,
    logLevel: 'error',
  });
  const folders = Object.keys(metafile.inputs).flatMap(
    (file) => file.match(/.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? [],
  );
  writeFileSync(`dist/${BUNDLED}/LICENSES.txt`, [...new Set(folders)].sort().map(licenceOf).join('\n\n'));
}

function licenceOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  if (!file) throw new Error(`${name} is bundled, but has no licence file to ship`);
  return `==== ${name} ${version} (${license})\n\n${readFileSync(join(folder, file), 'utf8').trim()}\n`;
}

// Jest 26 takes "node:http" for a file.
function dropNodePrefixes() {
  for (const name of readdirSync('dist', { recursive: true }).filter((each) => each.endsWith('.js'))) {
    const file = join('dist', name);
    writeFileSync(file, readFileSync(file, 'utf8').replace(/\brequire\((['"])node:/g, 'require($1'));
  }
}

// Jest before 28 and eslint-plugin-import don't read "exports", and look for a file of the entry's name.
function writeEntryFiles() {
  const entries = Object.entries(manifest.exports).filter(([name, target]) => name !== '.' && target.default);
  for (const [name, target] of entries) {
    const file = entries.some(([other]) => other.startsWith(`${name}/`)) ? `${name}/index.js` : `${name}.js`;
    const path = posix.relative(dirname(file), target.default);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, `module.exports = require('${path.startsWith('.') ? path : `./${path}`}');\n`);
  }
}

// Only those stay that an entry's types lead to. src/internal would lead to nearly all, so imports go around it.
function pruneDeclarations() {
  const origins = new Map(
    [...readFileSync('dist/src/internal.d.ts', 'utf8').matchAll(/\{([^}]*)\} from '(.*?)'/g)].flatMap(
      ([, names, from]) => names.split(',').map((name) => [name.trim().replace(/^type /, ''), from.slice(1)]),
    ),
  );
  const needed = new Set(Object.values(manifest.exports).flatMap(({ types }) => (types ? join(types) : [])));
  for (const file of needed) {
    const text = readFileSync(file, 'utf8').replace(
      /import (?:type )?\{([^}]*)\} from '(.*)\/internal';/g,
      (_, names, src) =>
        names
          .split(',')
          .map((name) => name.trim().replace(/^type /, ''))
          .map((name) => `import type { ${name} } from '${src}${origins.get(name.split(' ')[0])}';`)
          .join('\n'),
    );
    writeFileSync(file, text);
    for (const [, name] of text.matchAll(/(?:from |import\()['"](\.[^'"]*)['"]/g)) {
      const path = join(dirname(file), name);
      needed.add(existsSync(`${path}.d.ts`) ? `${path}.d.ts` : join(path, 'index.d.ts'));
    }
  }
  const all = readdirSync('dist', { recursive: true }).map((name) => join('dist', name));
  for (const file of all) if (file.endsWith('.d.ts') && !needed.has(file)) rmSync(file);
}

bundleLibraries();
pruneDeclarations();
dropNodePrefixes();
writeEntryFiles();
