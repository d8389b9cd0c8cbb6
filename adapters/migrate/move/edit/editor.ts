import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import { note } from '../../terminal/outcome';
import { checkCommitted } from '../project/git';
import type { Project } from '../project/project';
import { formatCopies, ProjectPrettier, runFormatter } from './format';
import { Journal } from './journal';
import { Workspace } from './workspace';

/** The flags that say how files are written. */
export interface EditOptions {
  isDry: boolean;
  force?: boolean;
  format?: string;
  /** The command that runs the suite, or no words. */
  command: string[];
}

const NOT_INSTALLED = 'The moved handlers import arbor-express, which this project does not have. Install it';

/** Formats new texts, and unless the run is dry, writes them. */
export class Editor {
  /** The new text of each file, as last written. */
  texts = new Map<string, string>();
  private readonly workspace: Workspace;
  private readonly prettier: ProjectPrettier;
  private readonly checked = new Set<string>();

  constructor(
    private readonly project: Project,
    private readonly options: EditOptions,
  ) {
    new Journal(project.root).checkFinished();
    this.workspace = new Workspace(project);
    this.prettier = new ProjectPrettier(project);
  }

  /** Throws unless these files can be edited and the result can run. Says whether this package is installed. */
  check(files: string[]): boolean {
    const { isDry, force, command } = this.options;
    const isInstalled = files.every(canImportUs);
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
    this.texts = format === undefined ? await this.prettier.format(given) : given;
    if (!isDry) this.workspace.write(this.texts);
    if (command === undefined) return;
    this.texts = isDry
      ? formatCopies(command, given)
      : this.workspace.format([...given.keys()], (files) => runFormatter(command, files));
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
