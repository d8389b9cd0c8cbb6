import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import { note } from '../../terminal/outcome';
import { mayHaveDirectives } from '../project/directives';
import { checkCommitted } from '../project/git';
import type { Project } from '../project/project';
import { Formatter } from './format';
import { formatCopies, runFormatter } from './format-command';
import { Journal } from './journal';
import { Linters } from './lint';
import { Workspace } from './workspace';

/** The flags that say how files are written. */
export interface EditOptions {
  isDry: boolean;
  force?: boolean;
  format?: string;
  skipsLint?: boolean;
  guards?: boolean;
  /** The command that runs the suite, or no words. */
  command: string[];
}

const NOT_INSTALLED = 'The moved handlers import arbor-express, which this project does not have. Install it';

/** Formats new texts, and unless the run is dry, writes them. */
export class Editor {
  /** The new text of each file, as last written. */
  texts = new Map<string, string>();
  readonly linters: Linters;
  private readonly workspace: Workspace;
  private readonly formatter: Formatter;
  private readonly checked = new Set<string>();

  constructor(
    private readonly project: Project,
    private readonly options: EditOptions,
  ) {
    new Journal(project.root).checkFinished();
    this.workspace = new Workspace(project);
    this.formatter = new Formatter(project);
    this.linters = new Linters(project);
  }

  /** Asks the project's tools what the analysis must know of them. */
  async readRules(): Promise<void> {
    const { chosen, rules } = this.project;
    const { format, guards } = this.options;
    const having = (test: (text: string) => boolean): string[] =>
      [...chosen].filter((file) => test(readFileSync(file, 'latin1')));
    for (const file of format === 'none' ? [] : having(mayHaveDirectives))
      if (format !== undefined || (await this.formatter.isFor(file))) rules.formatted.add(file);
    if (guards && this.usesLinters)
      for (const file of this.linters.needingValues(having((text) => /\bnext\b/.test(text))))
        rules.needValues.add(file);
  }

  private get usesLinters(): boolean {
    const { format, skipsLint, isDry } = this.options;
    return !skipsLint && (format === undefined || !isDry);
  }

  /** Throws unless these files can be edited and the result can run. Says whether this package is installed. */
  check(files: string[]): boolean {
    const { isDry, force, command } = this.options;
    const isInstalled = files.every(canImportUs);
    if (this.usesLinters) this.linters.learn(files);
    if (isDry) return isInstalled;
    if (!force)
      checkCommitted(
        this.project.root,
        files.filter((file) => !this.checked.has(file)),
      );
    if (!isInstalled && command.length > 0) throw new Error(`${NOT_INSTALLED} first`);
    if (!isInstalled && this.checked.size === 0) note(`${NOT_INSTALLED}.`);
    for (const file of files) this.checked.add(file);
    return isInstalled;
  }

  /** Gives these files their new text, and all others their old one. */
  async write(given: Map<string, string>): Promise<void> {
    const { isDry, format } = this.options;
    const command = format === 'none' ? undefined : format;
    this.put(format === undefined ? await this.formatter.format(given) : given);
    // A rule may read other files, so the linter comes once they are written.
    if (format === undefined && this.usesLinters) this.put(await this.formatter.format(this.linters.fix(this.texts)));
    if (command === undefined) return;
    this.texts = isDry
      ? formatCopies(command, given)
      : this.workspace.format([...given.keys()], (files) => runFormatter(command, files));
  }

  private put(texts: Map<string, string>): void {
    this.texts = texts;
    if (!this.options.isDry) this.workspace.write(texts);
  }

  /** Ends the run, unless a signal has come meanwhile. Node sees one only between two turns of its loop. */
  async keep(): Promise<void> {
    await setImmediate();
    await setImmediate();
    this.workspace.keep();
  }
}

function canImportUs(file: string): boolean {
  try {
    return Boolean(createRequire(file).resolve('arbor-express/express'));
  } catch {
    return false;
  }
}
