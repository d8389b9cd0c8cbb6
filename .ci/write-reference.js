// Writes docs/reference.md from the built declarations and their doc comments. With --check, it fails if that page is stale.
const { readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const ts = require('typescript');
const manifest = require('../package.json');

process.chdir(join(__dirname, '..'));
const PAGE = 'docs/reference.md';
// The guide for an export is the first whose pattern fits its file and name.
const GUIDES = [
  [/kequapp/, 'Older kequapp', 'kequapp.md'],
  [/opentelemetry/, 'Monitoring', 'monitoring.md'],
  [/migrate/, 'Comparing', 'compare.md#the-function'],
  [/testing/, 'Testing', 'testing.md'],
  [/schema|BodyResult/, 'Validation', 'validation.md'],
  [/body/, 'Bodies', 'bodies.md'],
  [/files/, 'Files', 'files.md'],
  [/from-|express-branch|connect\/middleware/, 'Middleware', 'middleware.md'],
  [/express-bundle|express-action/, 'Types', 'mounting.md#types'],
  [/adapters|pipeline\/mount/, 'Mounting', 'mounting.md'],
  [/reply/, 'Replies', 'model.md#replies'],
  [/errors|ErrorHandler/, 'Errors', 'model.md#errors'],
  [/Renderer/, 'Renderers', 'model.md#renderers'],
  [/logger/, 'Logging', 'model.md#logging'],
  [/cookies/, 'Cookies', 'model.md#cookies'],
  [/bundle|request-url/, 'The bundle', 'model.md#the-bundle'],
  [/./, 'The model', 'model.md'],
];

const entries = Object.entries(manifest.exports).filter(([, target]) => target.types);
const options = { module: ts.ModuleKind.Node16, strict: true, skipLibCheck: true, types: ['node'] };
const program = ts.createProgram(
  entries.map(([, { types }]) => types),
  options,
);
const checker = program.getTypeChecker();

const sentenceOf = (symbol) => ts.displayPartsToString(symbol.getDocumentationComment(checker)).split('\n')[0];
const cell = (text) => text.replace(/\s+/g, ' ').replaceAll('|', '\\|');
const codeOf = (node) =>
  (ts.isVariableDeclaration(node) ? `const ${node.getText()}` : node.getText())
    .replace(/^(?:export )?(?:declare )?|\/\*\*[^]*?\*\/\s*|import\([^)]*\)\./g, '')
    .replaceAll('    ', '  ');

function membersOf(node) {
  const { members } = ts.isVariableDeclaration(node) ? (node.type ?? {}) : ts.isInterfaceDeclaration(node) ? node : {};
  return (members ?? []).filter(({ name }) => name && !ts.isComputedPropertyName(name));
}

function tableOf(members) {
  const rows = members.map((member) => {
    const [, meaning, fallback = ''] = /^(.*?)(?: ?Default: (.*?)\.?)?$/.exec(
      sentenceOf(checker.getSymbolAtLocation(member.name)),
    );
    return [`\`${cell(codeOf(member).replace(/^readonly |;$/g, ''))}\``, cell(fallback), cell(meaning)];
  });
  const hasDefaults = rows.some(([, fallback]) => fallback);
  return [['member', 'default', 'meaning'], ['---', '---', '---'], ...rows]
    .map((row) => `| ${row.filter((_, at) => hasDefaults || at !== 1).join(' | ')} |`)
    .join('\n');
}

function entryOf(name, symbol) {
  const { declarations } = symbol;
  const where = `${declarations[0].getSourceFile().fileName.replace(/.*dist\//, '')} ${name}`;
  const [, title, page] = GUIDES.find(([pattern]) => pattern.test(where));
  if (!sentenceOf(symbol)) throw new Error(`${where} has no doc comment`);
  const code = declarations.map((node) =>
    membersOf(node).length > 0 ? `${codeOf(node).split(' {\n')[0]} { … }` : codeOf(node),
  );
  const tables = declarations
    .map(membersOf)
    .filter(({ length }) => length > 0)
    .map(tableOf);
  return [`\`\`\`typescript\n${code.join('\n')}\n\`\`\``, `${sentenceOf(symbol)} See [${title}](${page}).`, ...tables];
}

const importOf = (entry) => manifest.name + entry.slice(1);
const anchors = new Map();
const anchorFor = (heading) => {
  const plain = heading.toLowerCase().replace(/[^\w-]/g, '');
  anchors.set(plain, (anchors.get(plain) ?? -1) + 1);
  return anchors.get(plain) > 0 ? `${plain}-${anchors.get(plain)}` : plain;
};
const written = new Map();
const sections = entries.flatMap(([entry, { types }]) => {
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(types)));
  return [
    `## ${importOf(entry)}`,
    ...exported
      .sort((a, b) => a.name.localeCompare(b.name, 'en'))
      .flatMap((alias) => {
        const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
        const link = `[\`${alias.name}\` of ${importOf(entry)}](#${anchorFor(alias.name)})`;
        if (written.has(symbol)) return [`### ${alias.name}`, `The same as ${written.get(symbol)}.`];
        written.set(symbol, link);
        return [`### ${alias.name}`, ...entryOf(alias.name, symbol)];
      }),
  ];
});

const contents = entries
  .map(([entry]) => `- [${importOf(entry)}](#${importOf(entry).replace(/[^\w-]/g, '')})`)
  .join('\n');
const intro =
  'Each export of each entry point. `npm run reference` writes this page from the doc comments, so edit those.';
const text = `${['# Reference', intro, contents, ...sections].join('\n\n')}\n`;
if (!process.argv.includes('--check')) writeFileSync(PAGE, text);
else if (readFileSync(PAGE, 'utf8') !== text) throw new Error(`${PAGE} is stale. Run npm run reference`);
