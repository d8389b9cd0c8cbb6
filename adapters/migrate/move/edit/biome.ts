// Runs the project's Biome to format, sort imports and lint. It works on files, as Biome mangles what it prints.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { groupBy } from '../../lists/groups';
import { foldersUp } from '../project/settings';
import type { Problem, Tool, Tools } from '../project/tools';

/** Groups files by the Biome that is configured and installed for them. */
export function byBiome(files: string[], tools: Tools): [Tool, string[]][] {
  const hasConfig = (folder: string): boolean =>
    ['biome.json', 'biome.jsonc'].some((name) => existsSync(join(folder, name)));
  return [...groupBy(files, (file) => foldersUp(dirname(file)).find(hasConfig))].flatMap(
    ([folder, own]): [Tool, string[]][] => {
      const biome = folder && tools.find('@biomejs/biome', folder);
      return biome ? [[biome, own]] : [];
    },
  );
}

/** Runs Biome on files on disk, and returns the problems. `check --write` also formats and fixes them. */
export function runBiome({ installed, place }: Tool, command: string[], files: string[]): Problem[] {
  const flags = ['--reporter=github', '--max-diagnostics=9999', '--no-errors-on-unmatched', '--colors=off'];
  const args = [join(installed, 'bin/biome'), ...command, ...flags, ...files];
  const { stdout, stderr, status } = spawnSync(process.execPath, args, {
    cwd: place,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  const found = [...stdout.matchAll(/^::(error|warning) title=(.*?),file=(.*?),line=(\d+).*?::(.*)/gm)];
  if (status !== 0 && found.length === 0) throw new Error(stderr.replace(/[\s━]+/g, ' ').slice(0, 300));
  return found.map(([, level, code, file, line, text]) => {
    return { file: resolve(place, file), line: Number(line), code, text, isWarning: level === 'warning' };
  });
}
