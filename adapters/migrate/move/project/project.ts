import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { addTo } from '../../lists/groups';
import type { Files } from './files';
import { finder } from './resolve';
import { Settings } from './settings';
import { decode, isTypeScript, readSource, type Source } from './source';
import { commonStyle, styleIn, type Style } from './style';

/** The root of a package's exports, as against a file's. */
export const PACKAGE = 'package:';

/** The root of a module that may be any file. What is known of the start of its path follows. */
export const ANY_FILE = 'any:';

const LOAD = /\b(?:from|import\w*|\w*quire\w*|rewire)\s*\(?\s*['"]([^'"\n]+)['"]/g;
const COMPUTED_LOAD = /\b(?:require|import)\((?!\s*(['"])[^'"\n]*\1\s*[),]|\))/;
const LOOKALIKE = /^(?:fastify|restify|polka|hyper-express|@tinyhttp\/app)$/;

// A tree takes some hundred times the memory of its text, and to parse it again costs less than to collect around it.
const MOST_KEPT_CHARACTERS = 3e5;

/** The texts and trees of a project, and what its imports name. */
export class Project {
  readonly root: string;
  readonly chosen: Set<string>;
  /** The chosen files, those that import them, as a test may call a handler, and what all those import. */
  readonly wanted: string[];
  readonly imports = new Map<string, Set<string>>();
  /** The files that load a module which can't be told from their text alone. */
  readonly loadsAny = new Set<string>();
  readonly settings = new Settings();
  /** What the project's own tools ask: the files that a formatter rewrites, and those in which each return needs a value. */
  rules = { formatted: new Set<string>(), needValues: new Set<string>() };
  private common: Style | undefined;
  private readonly importers = new Map<string, string[]>();
  private importsLookalike = false;
  private readonly find: ReturnType<typeof finder>;
  private readonly texts = new Map<string, string>();
  private readonly sources = new Map<string, Source>();
  private keptCharacters = 0;

  constructor(
    readonly files: Files,
    private readonly read: (file: string) => Buffer = readFileSync,
  ) {
    const { root, chosen } = files;
    [this.root, this.chosen, this.find] = [root, chosen, finder(files.files, this.settings)];
    for (const file of files.files) {
      const text = read(file).toString('latin1').replaceAll('\0', '');
      const names = [...text.matchAll(LOAD)].map(([, name]) => name);
      this.imports.set(file, new Set(names.flatMap((name) => this.find(name, file) ?? [])));
      for (const each of this.imports.get(file)!) addTo(this.importers, each, file);
      this.importsLookalike ||= names.some((name) => LOOKALIKE.test(name));
      if (COMPUTED_LOAD.test(text) || names.some((name) => this.resolve(name, file) === ANY_FILE))
        this.loadsAny.add(file);
    }
    const wanted = new Set([...this.withImporters(chosen), ...this.loadsAny]);
    for (const file of wanted) for (const each of this.imports.get(file)!) wanted.add(each);
    this.wanted = [...wanted].sort();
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
    const isPackage =
      !/[/~#$]/.test(name) || isBuiltin(name) || own === 'arbor-express' || this.settings.hasPackage(own, from);
    return isPackage ? PACKAGE + name : ANY_FILE;
  }

  /** A `resolve` for the specifiers of one file. With no specifier, it gives that file. */
  resolverFor(file: string): (name?: string) => string {
    return (name) => (name === undefined ? file : this.resolve(name, file));
  }

  /** Whether TypeScript checks a JavaScript file, in which a parameter has no room for a type. */
  isCheckedScript(file: string): boolean {
    const isChecked =
      this.settings.tsconfigOf(file)?.config.compilerOptions?.checkJs || this.text(file).includes('@ts-check');
    return isChecked && !isTypeScript(file);
  }

  /** Whether a function that returns a value on one path must do so on all. */
  needsReturnValues(file: string): boolean {
    const isChecked = isTypeScript(file) || this.isCheckedScript(file);
    const { noImplicitReturns } = this.settings.tsconfigOf(file)?.config.compilerOptions ?? {};
    return this.rules.needValues.has(file) || (isChecked && Boolean(noImplicitReturns));
  }

  /** A file's own style, and where it shows none, that of the others. */
  styleOf(file: string): Style {
    this.common ??= commonStyle([...this.chosen].slice(0, 200).map((each) => this.read(each).toString()));
    return { ...this.common, ...styleIn(this.text(file)) };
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
  source(file: string): Source {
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
    const reached = new Set(files);
    for (const file of reached) for (const each of this.importers.get(file) ?? []) reached.add(each);
    return reached;
  }

  /** The files that a file imports, directly or not. It is among them only if it is in a circle. */
  dependenciesOf(file: string): Set<string> {
    const reached = new Set(this.imports.get(file));
    for (const each of reached) for (const next of this.imports.get(each) ?? []) reached.add(next);
    return reached;
  }
}
