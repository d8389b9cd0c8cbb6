// The project's own formatter: its Prettier, or the command after --format.
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { spawn } from '../../bundled/spawn';
import { note } from '../../terminal/outcome';
import type { Project } from '../project/project';
import { foldersUp } from '../project/settings';
import { shownPath } from '../project/shown-path';

/** What is used of Prettier 1, 2 or 3. */
interface Prettier {
  getFileInfo(file: string, options: { ignorePath: string }): Promise<{ ignored: boolean }>;
  resolveConfig(file: string, options: { editorconfig: boolean }): Promise<object | null>;
  format(text: string, options: object): string | Promise<string>;
}

type Format = (text: string) => Promise<string>;

/** Formats each changed file that was clean under the project's Prettier. */
export class ProjectPrettier {
  private readonly formats = new Map<string, Format | undefined>();
  private readonly told = new Set<string>();

  constructor(private readonly project: Project) {}

  async format(texts: Map<string, string>): Promise<Map<string, string>> {
    const formatted = new Map<string, string>();
    for (const [file, text] of texts) {
      try {
        if (!this.formats.has(file)) this.formats.set(file, await this.formatFor(file));
        formatted.set(file, (await this.formats.get(file)?.(text)) ?? text);
      } catch (error) {
        const problem = (error as Error).message.split('\n', 1)[0];
        if (!this.told.has(problem)) note(`The project's Prettier can't format ${shownPath(file)}: ${problem}`);
        this.told.add(problem);
        formatted.set(file, text);
      }
    }
    return formatted;
  }

  private async formatFor(file: string): Promise<Format | undefined> {
    const folders = foldersUp(dirname(file));
    if (!folders.some((folder) => existsSync(join(folder, 'node_modules/prettier'))) && !process.versions.pnp)
      return undefined;
    const prettier = createRequire(file)('prettier') as Prettier;
    for (const ignorePath of folders.map((folder) => join(folder, '.prettierignore')).filter(existsSync))
      if ((await prettier.getFileInfo(file, { ignorePath })).ignored) return undefined;
    const options = { ...(await prettier.resolveConfig(file, { editorconfig: true })), filepath: file };
    const original = this.project.text(file);
    if ((await prettier.format(original, options)) !== original) return undefined;
    // Prettier may need a second run to settle, and its check must pass.
    return async (text) => prettier.format(await prettier.format(text, options), options);
  }
}

/** Runs the command of `--format` on some files. Their names are arguments, which no shell reads. */
export function runFormatter(command: string, files: string[]): void {
  if (files.length === 0) return;
  const names = files.map((file) => shownPath(file).replace(/^-/, './-'));
  const [program, ...args] =
    process.platform === 'win32' ? command.split(/\s+/) : ['sh', '-c', `${command} "$@"`, 'sh'];
  const { status, error, stdout, stderr } = spawn.sync(program, [...args, ...names], {
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  if (status !== 0)
    throw new Error(
      `The command of --format failed. Every file is as it was.\n${error?.message ?? (stdout + stderr).trim()}`,
    );
}

/** Runs that command for a dry run. It gets copies that stand beside the files, where the same settings hold. */
export function formatCopies(command: string, texts: Map<string, string>): Map<string, string> {
  const copies = new Map([...texts.keys()].map((file) => [file, file.replace(/\.\w+$/, `.dry-${process.pid}$&`)]));
  try {
    for (const [file, copy] of copies) writeFileSync(copy, texts.get(file)!, { flag: 'wx' });
    runFormatter(command, [...copies.values()]);
    return new Map([...copies].map(([file, copy]) => [file, readFileSync(copy, 'utf8')]));
  } finally {
    for (const copy of copies.values()) rmSync(copy, { force: true });
  }
}
