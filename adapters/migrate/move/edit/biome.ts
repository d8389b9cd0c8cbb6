// The project's Biome, which formats, sorts imports and lints in one command.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import type { Problem } from '../project/problems';
import { foldersUp, installedAt } from '../project/settings';

/** Its script, and the folder of its configuration. */
export interface Biome {
  script: string;
  folder: string;
}

/** The one that is configured and installed for a file. */
export function findBiome(file: string): Biome | undefined {
  const folders = foldersUp(dirname(file));
  const folder = folders.find((each) => ['biome.json', 'biome.jsonc'].some((name) => existsSync(join(each, name))));
  const installed = folder && installedAt('@biomejs/biome', dirname(file));
  return folder && installed ? { script: join(installed, 'bin/biome'), folder } : undefined;
}

function run(
  { script, folder }: Biome,
  args: string[],
  input?: string,
): { stdout: string; stderr: string; status: number | null } {
  return spawnSync(process.execPath, [script, ...args], { cwd: folder, input, encoding: 'utf8', maxBuffer: Infinity });
}

/** A text with Biome's format and safe fixes. */
export function fixWithBiome(biome: Biome, file: string, text: string): string {
  const runWith = (flag: string): ReturnType<typeof run> =>
    run(biome, ['check', flag, `--stdin-file-path=${relative(biome.folder, file)}`], text);
  const first = runWith('--write');
  // Before 1.8 the flag had another name.
  const { stdout, stderr } = first.stdout === '' && first.stderr.includes('--write') ? runWith('--apply') : first;
  if (stdout === '') throw new Error(stderr.replace(/\s+/g, ' ').trim().slice(0, 300));
  return stdout;
}

/** What `biome ci` finds in some files as they are on disk. */
export function checkWithBiome(biome: Biome, files: string[], countsWarnings: boolean): Problem[] {
  const flags = ['--reporter=github', '--max-diagnostics=9999', '--no-errors-on-unmatched', '--colors=off'];
  const { stdout, stderr, status } = run(biome, ['ci', ...flags, ...files]);
  const found = [...stdout.matchAll(/^::(error|warning) title=(.*?),file=(.*?),line=(\d+).*?::(.*)/gm)];
  if (status !== 0 && found.length === 0) throw new Error(stderr.replace(/\s+/g, ' ').trim().slice(0, 300));
  return found
    .filter(([, level]) => level === 'error' || countsWarnings)
    .map(([, , code, file, line, text]) => ({ file: resolve(biome.folder, file), line: Number(line), code, text }));
}
