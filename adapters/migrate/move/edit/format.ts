// The project's own formatter: its Biome or its Prettier.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { note } from '../../terminal/outcome';
import type { Project } from '../project/project';
import { foldersUp, installedAt } from '../project/settings';
import { shownPath } from '../project/shown-path';
import { styleIn } from '../project/style';
import { findBiome, fixWithBiome } from './biome';
import { withOwnLinesFormatted } from './own-lines';

/** What is used of Prettier 1, 2 or 3. */
interface Prettier {
  getFileInfo(file: string, options: { ignorePath: string }): Promise<{ ignored: boolean }>;
  resolveConfig(file: string, options: { editorconfig: boolean }): Promise<object | null>;
  resolveConfigFile?(file: string): Promise<string | null>;
  format(text: string, options: object): string | Promise<string>;
}

type Format = (text: string) => Promise<string>;

/** Formats changed files. In one that was not clean before, it leaves the lines that `move` has not written. */
export class Formatter {
  private readonly formats = new Map<string, Promise<Format | undefined>>();
  private readonly last = new Map<string, [given: string, formatted: string]>();
  private readonly told = new Set<string>();

  constructor(private readonly project: Project) {}

  async isFor(file: string): Promise<boolean> {
    return (await this.formatFor(file).catch(() => undefined)) !== undefined;
  }

  async format(texts: Map<string, string>): Promise<Map<string, string>> {
    const all = new Map<string, string>();
    for (const [file, text] of texts) {
      const known = this.last.get(file);
      const formatted = known?.includes(text) ? known[1] : await this.formatOne(file, text);
      this.last.set(file, [text, formatted]);
      all.set(file, formatted);
    }
    return all;
  }

  private async formatOne(file: string, text: string): Promise<string> {
    try {
      return (await (await this.formatFor(file))?.(text)) ?? text;
    } catch (error) {
      const problem = (error as Error).message.split('\n', 1)[0];
      if (!this.told.has(problem)) note(`The project's formatter can't format ${shownPath(file)}: ${problem}`);
      this.told.add(problem);
      return text;
    }
  }

  private formatFor(file: string): Promise<Format | undefined> {
    const format = this.formats.get(file) ?? this.findFormat(file);
    this.formats.set(file, format);
    return format;
  }

  private async findFormat(file: string): Promise<Format | undefined> {
    const biome = findBiome(file);
    const prettier = await findPrettier(file, this.project);
    const fix: Format | undefined = biome && (async (text) => fixWithBiome(biome, file, text));
    const tools = [fix, prettier && (prettier.isChosen || !biome) ? prettier.format : undefined].filter(
      (each) => each !== undefined,
    );
    if (tools.length === 0) return undefined;
    const once: Format = (text) => tools.reduce((given, tool) => given.then(tool), Promise.resolve(text));
    // A formatter may need a second run to settle, and its check must pass.
    const whole: Format = async (text) => once(await once(text));
    const original = this.project.text(file);
    const clean = await once(original);
    if (clean === original) return whole;
    // Lines in another indentation than their neighbours' would be worse than none. Other quotes show that the settings are elsewhere.
    const [own, wanted] = [original, clean].map(styleIn);
    const isMeant = biome ?? (prettier?.hasConfig || (prettier?.isChosen && own.quote === wanted.quote));
    if (!isMeant || own.unit !== wanted.unit) return undefined;
    return async (text) => {
      const formatted = await whole(text);
      const mixed = withOwnLinesFormatted(original, clean, text, formatted);
      return (await whole(mixed).catch(() => undefined)) === formatted ? mixed : text;
    };
  }
}

/** One that is installed. It `isChosen` if the project configures or lists it, and may else have come with another package. */
async function findPrettier(
  file: string,
  { settings }: Project,
): Promise<{ format: Format; hasConfig: boolean; isChosen: boolean } | undefined> {
  const folders = foldersUp(dirname(file));
  if (!installedAt('prettier', dirname(file)) && !process.versions.pnp) return undefined;
  const prettier = createRequire(file)('prettier') as Prettier;
  for (const ignorePath of folders.map((folder) => join(folder, '.prettierignore')).filter(existsSync))
    if ((await prettier.getFileInfo(file, { ignorePath })).ignored) return undefined;
  const options = { ...(await prettier.resolveConfig(file, { editorconfig: true })), filepath: file };
  const hasConfig = Boolean(await prettier.resolveConfigFile?.(file));
  const isChosen = hasConfig || settings.packagesOf(file).includes('prettier');
  return { format: async (text) => prettier.format(text, options), hasConfig, isChosen };
}
