// Writes docs/reference/api.md from the built declarations and their doc comments. With --check, it fails if that page is stale.
const { readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const ts = require('typescript');
const manifest = require('../package.json');

process.chdir(join(__dirname, '..'));
const PAGE = 'docs/reference/api.md';
// The guide for an export is the first whose pattern fits its file and name.
const GUIDES = [
  [/kequapp/, 'Older kequapp', 'kequapp.md'],
  [/opentelemetry/, 'Monitoring', 'monitoring.md'],
  [/migrate/, 'Comparing', 'compare.md#the-function'],
  [/testing/, 'Testing', 'testing.md'],
  [/validate|[sS]chema|body/, 'Bodies and validation', 'bodies.md'],
  [/[gG]uard/, 'Guards', 'guards.md'],
  [/ExpressBundle|ExpressAction|HostAction/, 'Types', 'routing.md#types'],
  [/adapters|pipeline\/mount|App$/, 'Mounting and middleware', 'mounting.md'],
  [/files/, 'Files', 'responses.md#files'],
  [/reply/, 'Replies', 'responses.md#replies'],
  [/errors|ErrorHandler/, 'Errors', 'responses.md#errors'],
  [/Renderer/, 'Renderers', 'responses.md#renderers'],
  [/logger/, 'Logging', 'responses.md#logging'],
  [/cookies/, 'Cookies', 'responses.md#cookies'],
  [/./, 'Routing', 'routing.md'],
];

const entries = Object.entries(manifest.exports).filter(([, target]) => target.types);
const options = { module: ts.ModuleKind.Node16, strict: true, skipLibCheck: true, types: ['node'] };
const program = ts.createProgram(
  entries.map(([, { types }]) => types),
  options,
);
const checker = program.getTypeChecker();

const textOf = (symbol) => ts.displayPartsToString(symbol.getDocumentationComment(checker)).replace(/\s+/g, ' ');
const exportsOf = (types) => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(types)));
const importOf = (entry) => manifest.name + entry.slice(1);
const cell = (text) => text.replace(/\s+/g, ' ').replaceAll('|', '\\|');
const codeOf = (node) =>
  (ts.isVariableDeclaration(node) ? `const ${node.getText()}` : node.getText())
    .replace(/^(?:export )?(?:declare )?|\/\*\*[^]*?\*\/\s*|import\([^)]*\)\./g, '')
    .replaceAll('    ', '  ');

function membersOf(node) {
  const { members } = ts.isVariableDeclaration(node) ? (node.type ?? {}) : ts.isInterfaceDeclaration(node) ? node : {};
  const named = (members ?? []).filter(({ name }) => name && !ts.isComputedPropertyName(name));
  // Members that have no comments read better as code than as a table.
  return named.some(({ name }) => textOf(checker.getSymbolAtLocation(name))) ? named : [];
}

function tableOf(members) {
  const rows = members.map((member) => {
    const [, meaning, fallback = ''] = /^(.*?)(?: ?Default: (.*?)\.?)?$/.exec(
      textOf(checker.getSymbolAtLocation(member.name)),
    );
    return [`\`${cell(codeOf(member).replace(/^readonly |;$/g, ''))}\``, cell(fallback), cell(meaning)];
  });
  const hasDefaults = rows.some(([, fallback]) => fallback);
  return [['member', 'default', 'meaning'], ['---', '---', '---'], ...rows]
    .map((row) => `| ${row.filter((_, at) => hasDefaults || at !== 1).join(' | ')} |`)
    .join('\n');
}

const OTHER_IMPORTS = {
  http: "import http from 'node:http';",
  connect: "import connect from 'connect';",
  express: "import express from 'express';",
  z: "import { z } from 'zod';",
};

/** An `@example` as a whole module, which the check of the docs compiles. A name is its own entry's if that has it. */
function exampleOf(symbol, entry) {
  const tag = symbol.getJsDocTags(checker).find(({ name }) => name === 'example');
  if (!tag) return [];
  const code = ts.displayPartsToString(tag.text);
  const words = new Set(code.replace(/'.*?'|\/\/.*/g, '').match(/(?<![\w.])\w+/g));
  const own = [entry, '.', './express'].flatMap((each) => {
    const names = exportsOf(manifest.exports[each].types).filter(({ name }) => words.delete(name));
    return names.length > 0 ? `import { ${names.map(({ name }) => name).join(', ')} } from '${importOf(each)}';` : [];
  });
  const others = Object.entries(OTHER_IMPORTS).flatMap(([name, line]) => (words.has(name) ? line : []));
  return [`\`\`\`ts\n${[...others, ...own, '', code].join('\n')}\n\`\`\``];
}

function deprecationOf(symbol) {
  const tag = symbol.getJsDocTags(checker).find(({ name }) => name === 'deprecated');
  return tag ? [`**Deprecated.** ${ts.displayPartsToString(tag.text)}`] : [];
}

function entryOf(name, symbol, entry) {
  const { declarations } = symbol;
  const where = `${declarations[0].getSourceFile().fileName.replace(/.*dist\//, '')} ${name}`;
  const [, title, page] = GUIDES.find(([pattern]) => pattern.test(where));
  if (!textOf(symbol)) throw new Error(`${where} has no doc comment`);
  const example = exampleOf(symbol, entry);
  if (symbol.flags & ts.SymbolFlags.Function && example.length === 0) throw new Error(`${where} has no @example`);
  const code = declarations.map((node) =>
    membersOf(node).length > 0 ? `${codeOf(node).split(' {\n')[0]} { … }` : codeOf(node),
  );
  const tables = declarations
    .map(membersOf)
    .filter(({ length }) => length > 0)
    .map(tableOf);
  return [
    `\`\`\`typescript\n${code.join('\n')}\n\`\`\``,
    `${textOf(symbol)} See [${title}](${page}).`,
    ...deprecationOf(symbol),
    ...example,
    ...tables,
  ];
}

const anchors = new Map();
const anchorFor = (heading) => {
  const plain = heading.toLowerCase().replace(/[^\w-]/g, '');
  anchors.set(plain, (anchors.get(plain) ?? -1) + 1);
  return anchors.get(plain) > 0 ? `${plain}-${anchors.get(plain)}` : plain;
};
const written = new Map();
const targetOf = (alias) => (alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias);
const isUnused = (alias) => targetOf(alias).declarations[0].getSourceFile().fileName.includes('flat-types');

function entriesOf(aliases, entry) {
  return aliases
    .sort((a, b) => a.name.localeCompare(b.name, 'en'))
    .flatMap((alias) => {
      const symbol = targetOf(alias);
      const link = `[\`${alias.name}\` of ${importOf(entry)}](#${anchorFor(alias.name)})`;
      if (written.has(symbol)) return [`### ${alias.name}`, `This is ${written.get(symbol)}.`];
      written.set(symbol, link);
      return [`### ${alias.name}`, ...entryOf(alias.name, symbol, entry)];
    });
}

const sections = [
  ...entries.flatMap(([entry, { types }]) => [
    `## ${importOf(entry)}`,
    ...entriesOf(
      exportsOf(types).filter((alias) => !isUnused(alias)),
      entry,
    ),
  ]),
  '## Types for compatibility',
  '`arbor-express` exports these because the published Arbor package does. No function here takes or gives them.',
  ...entriesOf(exportsOf(manifest.exports['.'].types).filter(isUnused), '.'),
];

const contents = entries
  .map(([entry]) => `- [${importOf(entry)}](#${importOf(entry).replace(/[^\w-]/g, '')})`)
  .join('\n');
const intro =
  'Each export of each entry point. `npm run reference` writes this page from the doc comments, so edit those.';
const text = `${['# API', intro, contents, ...sections].join('\n\n')}\n`;
if (!process.argv.includes('--check')) writeFileSync(PAGE, text);
else if (readFileSync(PAGE, 'utf8') !== text) throw new Error(`${PAGE} is stale. Run npm run reference`);
