import { readFileSync } from 'node:fs';
import { addTo } from '../../lists/groups';
import type { Files } from './files';
import { finder } from './resolve';
import { manifestIn, Settings } from './settings';
import { decode, readSource, type Source } from './source';

/** The root of a package's exports, as against a file's. */
export const PACKAGE = 'package:';

const LOOKALIKE = /^(?:fastify|restify|polka|hyper-express|@tinyhttp\/app)$/;

// A tree takes some hundred times the memory of its text.
const MOST_KEPT_CHARACTERS = 3e6;

/** The texts and trees of a project, and what its imports name. */
export class Project {
  readonly root: string;
  readonly chosen: Set<string>;
  /** The chosen files, those that import them, as a test may call a handler, and what all those import. */
  readonly wanted: string[];
  readonly imports = new Map<string, Set<string>>();
  readonly settings = new Settings();
  /** Whether the project has a framework whose routes look like Express's. */
  readonly hasLookalike: boolean;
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
    const { dependencies, devDependencies } = manifestIn(root) ?? {};
    this.hasLookalike = Object.keys({ ...dependencies, ...devDependencies }).some((name) => LOOKALIKE.test(name));
    const importers = new Map<string, string[]>();
    for (const file of files.files) {
      const names = read(file)
        .toString('latin1')
        .replaceAll('\0', '')
        .matchAll(/\b(?:from|import|require)\s*\(?\s*['"]([^'"\n]+)['"]/g);
      this.imports.set(file, new Set([...names].flatMap(([, name]) => this.find(name, file) ?? [])));
      for (const each of this.imports.get(file)!) addTo(importers, each, file);
    }
    const wanted = new Set(chosen);
    for (const file of wanted) for (const each of importers.get(file) ?? []) wanted.add(each);
    for (const file of wanted) for (const each of this.imports.get(file)!) wanted.add(each);
    this.wanted = [...wanted].sort();
  }

  /** The file that a specifier names, or else a name for its package. */
  resolve(name: string, from: string): string {
    return this.find(name, from) ?? (name.startsWith('.') ? `${from}?${name}` : PACKAGE + name);
  }

  /** A file's text as it was first read. Throws why it has none. */
  text(file: string): string {
    if (!this.texts.has(file)) this.texts.set(file, decode(this.read(file)));
    return this.texts.get(file)!;
  }

  /** The same as a tree. */
  source(file: string): Source {
    const known = this.sources.get(file);
    if (known) return known;
    const source = readSource(file, this.text(file));
    this.keptCharacters += source.text.length;
    for (const [oldest, { text }] of this.sources) {
      if (this.keptCharacters <= MOST_KEPT_CHARACTERS) break;
      this.keptCharacters -= text.length;
      this.sources.delete(oldest);
    }
    this.sources.set(file, source);
    return source;
  }

  /** The files that a file imports, directly or not. It is among them only if it is in a circle. */
  importedBy(file: string): Set<string> {
    const reached = new Set(this.imports.get(file));
    for (const each of reached) for (const next of this.imports.get(each) ?? []) reached.add(next);
    return reached;
  }
}
