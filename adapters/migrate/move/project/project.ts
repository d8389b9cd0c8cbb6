import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname } from 'node:path';
import { addTo } from '../../lists/groups';
import { isNamedAsTest, type Files } from './files';
import { dropExtension, fileResolver } from './resolve';
import { installedAt, Settings } from './settings';
import { decode, isTypeScript, readSource, type FileAst } from './source';
import { Tools } from './tools';

/** The prefix of a place that is in a package's exports, and not in a project file's. */
export const PACKAGE = 'package:';

/** The prefix of a place in a module whose path is computed. The known start of the path follows. */
export const ANY_FILE = 'any:';

const LOAD = /\b(?:from|import\w*|\w*quire\w*|rewire)\s*\(?\s*['"]([^'"\n]+)['"]/g;
const COMPUTED_LOAD = /\b(?:require|import)\((?!\s*(['"])[^'"\n]*\1\s*[),]|\))/;
// As in `jest.mock('./auth')`, and in `proxyquire('./app', { './auth': standIn })`.
const MOCK =
  /(?:mock\w*|\.replace\w*|require\.resolve)(?:<.*>)?\(\s*(?:import\()?['"`]([^'"`\n]+)|['"](\.\.?\/[^'"\n]+)['"]:/gi;
const LOOKALIKE = /^(?:fastify|restify|polka|hyper-express|@tinyhttp\/app)$/;

// A tree takes some hundred times the memory of its text, and to parse it again costs less than to collect around it.
const MOST_KEPT_CHARACTERS = 3e5;

/** A project's source files: their texts, their cached ASTs, and what their imports resolve to. */
export class Project {
  readonly root: string;
  readonly chosen: Set<string>;
  /** The chosen files, those that import them, as a test may call a handler, and what all those import. */
  readonly wanted: string[];
  readonly imports = new Map<string, Set<string>>();
  /** The files that a test puts a stand-in in the place of. */
  readonly mocked = new Set<string>();
  /** Whether any file calls `enterWith`, by which an `AsyncLocalStorage` gets a store for the code that follows. */
  entersContext = false;
  private readonly program: Set<string>;
  readonly tools = new Tools();
  readonly settings = new Settings();
  /** What the project's tools require: the files a formatter rewrites, and those where each return needs a value. */
  rules = { formatted: new Set<string>(), needValues: new Set<string>() };
  private readonly importers = new Map<string, string[]>();
  private importsLookalike = false;
  private readonly find: ReturnType<typeof fileResolver>;
  private readonly texts = new Map<string, string>();
  private readonly sources = new Map<string, FileAst>();
  private keptCharacters = 0;

  constructor(
    readonly files: Files,
    readonly read: (file: string) => Buffer = readFileSync,
  ) {
    const { root, chosen } = files;
    [this.root, this.chosen, this.find] = [root, chosen, fileResolver(files.files, this.settings)];
    const loadsAny: string[] = [];
    for (const file of files.files) {
      const text = read(file).toString('latin1').replaceAll('\0', '');
      const names = [...text.matchAll(LOAD)].map(([, name]) => name);
      const imported = new Set(names.flatMap((name) => this.find(name, file) ?? []));
      this.imports.set(file, imported);
      for (const each of imported) addTo(this.importers, each, file);
      this.importsLookalike ||= names.some((name) => LOOKALIKE.test(name));
      if (COMPUTED_LOAD.test(text) || names.some((name) => this.resolve(name, file) === ANY_FILE)) loadsAny.push(file);
      this.entersContext ||= /\benterWith\b/.test(text);
      if (isNamedAsTest(file, root) || /\b(?:jest|vi)\./.test(text))
        for (const [, name, key] of text.matchAll(MOCK)) this.noteMock(name ?? key, file);
    }
    this.wanted = [...this.withImports([...this.withImporters(chosen), ...loadsAny])].sort();
    this.program = this.withImports(files.files.filter((file) => !isNamedAsTest(file, root)));
  }

  /** A specifier that only the test runner can resolve may mean any file of that name. */
  private noteMock(name: string, from: string): void {
    const found = this.resolve(name, from);
    if (found.startsWith(PACKAGE)) return;
    const stemOf = (path: string): string => basename(dropExtension(path).replace(/[\\/]index$/, ''));
    const files = this.find(name, from) ? [found] : this.files.files.filter((file) => stemOf(file) === stemOf(name));
    for (const file of files) this.mocked.add(file);
  }

  /** Whether a file is named as a test is, and only tests import it. */
  isTest(file: string): boolean {
    return !this.program.has(file);
  }

  /** This project, once some files have other texts. */
  withTexts(texts: Map<string, string>): Project {
    const project = new Project(this.files, (file) => {
      const text = texts.get(file) ?? this.texts.get(file);
      return text === undefined ? this.read(file) : Buffer.from(text);
    });
    return Object.assign(project, { rules: this.rules });
  }

  /** The file that a specifier names, or else a name for its package. */
  resolve(name: string, from: string): string {
    const found = this.find(name, from);
    if (found || /^[./]/.test(name)) return found ?? `${from}?${name}`;
    // An alias of some bundler's looks like a package that is neither installed nor listed.
    const own = name.split('/', name[0] === '@' ? 2 : 1).join('/');
    if (!/[/~#$]/.test(name) || isBuiltin(name) || own === 'arbor-express') return PACKAGE + name;
    return this.settings.packagesOf(from).includes(own) || installedAt(own, dirname(from)) ? PACKAGE + name : ANY_FILE;
  }

  /** Whether TypeScript checks a JavaScript file, in which a parameter has no room for a type. */
  isCheckedScript(file: string): boolean {
    const isChecked =
      this.settings.tsconfigsOf(file)[0]?.config.compilerOptions?.checkJs || this.text(file).includes('@ts-check');
    return isChecked && !isTypeScript(file);
  }

  /** Whether a function that returns a value on one path must do so on all. */
  needsReturnValues(file: string): boolean {
    const isChecked = isTypeScript(file) || this.isCheckedScript(file);
    const { noImplicitReturns } = this.settings.tsconfigsOf(file)[0]?.config.compilerOptions ?? {};
    return this.rules.needValues.has(file) || (isChecked && Boolean(noImplicitReturns));
  }

  /** Whether a framework whose routes look like Express's may be in use in a file. */
  hasLookalike(file: string): boolean {
    return this.importsLookalike || this.settings.packagesOf(file).some((name) => LOOKALIKE.test(name));
  }

  /** A file's text as it was first read. Throws why it has none. */
  text(file: string): string {
    if (!this.texts.has(file)) this.texts.set(file, decode(this.read(file)));
    return this.texts.get(file)!;
  }

  /** A file's text as a tree. Throws why it has none. */
  source(file: string): FileAst {
    const known = this.sources.get(file);
    // The one that was used last goes last.
    if (known && this.sources.delete(file)) return (this.sources.set(file, known), known);
    const source = readSource(file, this.text(file));
    for (const [oldest, { text }] of this.sources) {
      if (this.keptCharacters <= MOST_KEPT_CHARACTERS) break;
      this.keptCharacters -= text.length;
      this.sources.delete(oldest);
    }
    this.sources.set(file, source);
    this.keptCharacters += source.text.length;
    return source;
  }

  /** Some files, and all that import them, directly or not. */
  withImporters(files: Iterable<string>): Set<string> {
    return closureOf(files, this.importers);
  }

  /** Some files, and all that they import, directly or not. */
  withImports(files: Iterable<string>): Set<string> {
    return closureOf(files, this.imports);
  }
}

function closureOf(files: Iterable<string>, links: Map<string, Iterable<string>>): Set<string> {
  const reached = new Set(files);
  for (const file of reached) for (const each of links.get(file) ?? []) reached.add(each);
  return reached;
}
