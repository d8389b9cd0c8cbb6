import { createRequire } from 'node:module';
import { note } from '../../terminal/outcome';
import { checkCommitted, shownPath } from '../project/files';
import type { MoveOptions } from '../project/options';
import type { Project } from '../project/project';
import { Formatter } from './format';
import { firstLost } from './intact';
import { Linters } from './lint';
import { Workspace, type Texts } from './workspace';

const NOT_INSTALLED = 'The moved handlers import arbor-express, which this project does not have. Install it';

/** Formats new texts, and unless the run is dry, writes them. */
export class Editor {
  readonly linters: Linters;
  readonly workspace: Workspace;
  private readonly formatter: Formatter;
  /** The last text that each file was given, and what the tools have made of that. */
  private readonly finished = new Map<string, [given: string, finished: string]>();

  constructor(
    private readonly project: Project,
    readonly options: MoveOptions,
  ) {
    this.workspace = new Workspace(project, options.isDry);
    this.formatter = new Formatter(project, this.workspace, options.format);
    this.linters = new Linters(project);
  }

  /** Asks the project's tools what the analysis must know of them. */
  async readRules(): Promise<void> {
    const { chosen, rules } = this.project;
    for (const file of chosen) if (await this.formatter.isFor(file)) rules.formatted.add(file);
    if (this.options.guards && this.usesLinters) rules.needValues = await this.linters.needingValues([...chosen]);
  }

  private get usesLinters(): boolean {
    const { format, skipsLint, isDry } = this.options;
    return !skipsLint && (format === undefined || !isDry);
  }

  /** Throws unless these files can be edited and the result can run. Says whether this package is installed. */
  async check(files: string[]): Promise<boolean> {
    const { isDry, force, command } = this.options;
    const isInstalled = files.every(canImportUs);
    if (this.usesLinters) await this.linters.learn(files);
    if (isDry) return isInstalled;
    if (!force) checkCommitted(this.project.root, files);
    if (!isInstalled && command.length > 0) throw new Error(`${NOT_INSTALLED} first`);
    if (!isInstalled) note(`${NOT_INSTALLED}.`);
    return isInstalled;
  }

  /** Gives these files their new text, and all others their old one. */
  async write(given: Texts): Promise<void> {
    const { format } = this.options;
    const fresh = new Map([...given].filter(([file, text]) => this.finished.get(file)?.[0] !== text));
    const current = (): Texts =>
      new Map([...given.keys()].map((file) => [file, fresh.get(file) ?? this.finished.get(file)![1]]));
    const apply = (texts: Texts, tool: string): void => {
      for (const [file, text] of texts) {
        const lost = firstLost(file, fresh.get(file) ?? text, text);
        if (lost === undefined) fresh.set(file, text);
        else
          note(
            `The ${tool} would lose ${JSON.stringify(lost)} in ${shownPath(file)}, so its changes to that file are left out.`,
          );
      }
    };
    apply(await this.formatter.format(fresh), format === undefined ? 'formatter' : 'command of --format');
    if (format === undefined && this.usesLinters) {
      // A rule may read other files, so the linter comes once they are written.
      this.workspace.write(current());
      const fixed = await this.linters.fix(fresh);
      apply(fixed, 'linter');
      apply(await this.formatter.format(new Map([...fresh].filter(([file]) => fixed.has(file)))), 'formatter');
    }
    for (const [file, text] of fresh) this.finished.set(file, [given.get(file) ?? text, text]);
    this.workspace.write(current());
  }
}

function canImportUs(file: string): boolean {
  try {
    return Boolean(createRequire(file).resolve('arbor-express/express'));
  } catch {
    return false;
  }
}
