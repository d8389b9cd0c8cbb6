// Formats rewritten files with the project's own Biome or Prettier, or with the command of `--format`.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { spawn } from '../../bundled/spawn';
import { shownPath } from '../project/files';
import type { Project } from '../project/project';
import { foldersUp } from '../project/settings';
import { byBiome, runBiome } from './biome';
import { layoutOf } from './file-style';
import { withOwnLinesFormatted } from './own-lines';
import type { Texts, Workspace } from './workspace';

/** What is used of Prettier 1, 2 or 3. */
interface Prettier {
  getFileInfo(file: string, options: { ignorePath: string }): Promise<{ ignored: boolean }>;
  resolveConfig(file: string, options: { editorconfig: boolean }): Promise<object | null>;
  resolveConfigFile(file: string): Promise<string | null>;
  format(text: string, options: object): string | Promise<string>;
}

/** The Prettier for one file. It `isChosen` if the project configures or lists it, and it isn't just transitive. */
interface FilePrettier {
  format(text: string): Promise<string | undefined>;
  hasConfig: boolean;
  isChosen: boolean;
}

/** Formats changed files. In a file that was unformatted before, it touches only the lines that `move` wrote. */
export class Formatter {
  /** What the tools make of each file as it was. */
  private readonly clean: Texts = new Map();

  constructor(
    private readonly project: Project,
    private readonly workspace: Workspace,
    private readonly command: string | undefined,
  ) {}

  async isFor(file: string): Promise<boolean> {
    if (this.command !== undefined) return this.command !== 'none';
    return this.hasBiome(file) || (await this.prettierFor(file)) !== undefined;
  }

  /** The formatted texts. A file that has no formatter is not among them. */
  async format(given: Texts): Promise<Texts> {
    const { project, workspace, command } = this;
    if (command === 'none' || given.size === 0) return new Map();
    if (command !== undefined) return workspace.format(given, (files) => runFormatter(command, files));
    const unseen = [...given.keys()].filter((file) => !this.clean.has(file));
    for (const [file, text] of await this.run(new Map(unseen.map((file) => [file, project.text(file)]))))
      this.clean.set(file, text);
    const texts: Texts = new Map();
    for (const [file, text] of given) if (await this.isMeantFor(file)) texts.set(file, text);

    // A formatter may need a second run to settle, and its check must pass.
    const formatted = await this.run(await this.run(texts));
    const mixed: Texts = new Map();
    for (const [file, text] of texts) {
      const [original, clean = original] = [project.text(file), this.clean.get(file)];
      if (clean !== original)
        mixed.set(file, withOwnLinesFormatted(original, clean, text, formatted.get(file) ?? text));
    }
    for (const [file, again] of await this.run(await this.run(mixed))) {
      if (again === formatted.get(file)) formatted.set(file, mixed.get(file) ?? again);
      else formatted.delete(file);
    }
    return formatted;
  }

  /** Mismatched indentation is worse than no formatting. Different quotes show that the settings are elsewhere. */
  private async isMeantFor(file: string): Promise<boolean> {
    const [original, clean = original] = [this.project.text(file), this.clean.get(file)];
    if (clean === original) return true;
    const [own, wanted] = [layoutOf(original), layoutOf(clean)];
    const { hasConfig, isChosen } = (await this.prettierFor(file)) ?? {};
    return (
      own.unit === wanted.unit && Boolean(this.hasBiome(file) || hasConfig || (isChosen && own.quote === wanted.quote))
    );
  }

  private async run(given: Texts): Promise<Texts> {
    const { tools } = this.project;
    const texts = new Map(given);
    for (const [biome, files] of byBiome([...given.keys()], tools)) {
      const own = new Map([...given].filter(([file]) => files.includes(file)));
      const fixed = await tools.attempt(biome, () =>
        this.workspace.format(own, (paths) => runBiome(biome, ['check', '--write'], paths)),
      );
      fixed?.forEach((text, file) => texts.set(file, text));
    }
    for (const [file, text] of texts) {
      const prettier = await this.prettierFor(file);
      if (prettier && (prettier.isChosen || !this.hasBiome(file)))
        texts.set(file, (await prettier.format(text)) ?? text);
    }
    return texts;
  }

  private hasBiome(file: string): boolean {
    return byBiome([file], this.project.tools).length > 0;
  }

  private async prettierFor(file: string): Promise<FilePrettier | undefined> {
    const { tools, settings } = this.project;
    const tool = tools.find('prettier', file);
    if (!tool) return undefined;
    return tools.attempt(tool, async () => {
      const prettier = createRequire(file)('prettier') as Prettier;
      for (const ignorePath of foldersUp(dirname(file))
        .map((folder) => join(folder, '.prettierignore'))
        .filter(existsSync))
        if ((await prettier.getFileInfo(file, { ignorePath })).ignored) return undefined;
      const options = { ...(await prettier.resolveConfig(file, { editorconfig: true })), filepath: file };
      const hasConfig = Boolean(await prettier.resolveConfigFile(file));
      const format = (text: string): Promise<string | undefined> =>
        tools.attempt(tool, () => prettier.format(text, options));
      return { format, hasConfig, isChosen: hasConfig || settings.packagesOf(file).includes('prettier') };
    });
  }
}

/** Runs the command of `--format` on some files. Their names are arguments, which no shell reads. */
function runFormatter(command: string, files: string[]): void {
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
