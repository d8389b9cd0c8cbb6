// Finds the project's own linters, and runs them to fix and check rewritten files.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { groupBy } from '../../lists/groups';
import { memoized } from '../../lists/memoized';
import type { Project } from '../project/project';
import { manifestIn, packagesIn } from '../project/settings';
import type { Problem, Tool } from '../project/tools';
import { byBiome, runBiome } from './biome';
import type { FileToLint, Linted, LintJob } from './eslint-child';
import type { Texts } from './workspace';

/** ESLint or one of its kin. */
type Linter = Tool & Pick<LintJob, 'isFlat'>;

const STANDARDS = ['standard', 'semistandard', 'ts-standard'];

/** Fixes and checks new texts. No text is linted twice. */
export class Linters {
  private readonly results = new Map<string, Linted>();

  constructor(private readonly project: Project) {}

  /** Those of some files in which a function must return a value on all paths or on none. */
  async needingValues(files: string[]): Promise<Set<string>> {
    const all = await this.run(files.map((file) => ({ file })));
    return new Set(files.filter((file) => all.get(file)?.needsValues));
  }

  /** Lints some files as they were. That must come before they are written, as a rule may read other files. */
  async learn(files: string[]): Promise<void> {
    await this.lint(new Map(files.map((file) => [file, this.project.text(file)])));
  }

  /** The texts that change by the safe fixes of what `move` has written. Biome's are the formatter's to make. */
  async fix(texts: Texts): Promise<Texts> {
    const jobs = [...texts].map(([file, text]) => {
      const original = this.project.text(file);
      return { file, text, fix: { original, problems: this.results.get(file + original)?.problems ?? [] } };
    });
    const all = [...(await this.run(jobs))];
    return new Map(all.flatMap(([file, { text }]) => (text === texts.get(file) ? [] : [[file, text]])));
  }

  /** What is wrong in some files, which have these texts on disk. Gives nothing if no linter has run. */
  async check(texts: Texts): Promise<Problem[] | undefined> {
    const { tools } = this.project;
    const found = await this.lint(texts);
    for (const [biome, files] of byBiome([...texts.keys()], tools)) {
      const problems = await tools.attempt(biome, () => runBiome(biome, ['ci'], files));
      if (problems) found.push(problems);
    }
    const counts = ({ file, isWarning }: Problem): boolean => !isWarning || this.countsWarnings(file);
    return found.length > 0 ? found.flat().filter(counts) : undefined;
  }

  private async lint(texts: Texts): Promise<Problem[][]> {
    await this.run([...texts].flatMap(([file, text]) => (this.results.has(file + text) ? [] : { file, text })));
    return [...texts]
      .map(([file, text]) => this.results.get(file + text)?.problems)
      .filter((each) => each !== undefined);
  }

  private async run(all: FileToLint[]): Promise<Map<string, Linted>> {
    const found = new Map<string, Linted>();
    for (const [linter, files] of groupBy(all, ({ file }) => this.linterIn(dirname(file)))) {
      const linted = linter && (await this.project.tools.attempt(linter, () => runChild(linter, files)));
      linted?.forEach((each, at) => {
        found.set(files[at].file, each);
        this.results.set(files[at].file + each.text, each);
      });
    }
    return found;
  }

  /** Whether a script of the project's fails at a warning. */
  private countsWarnings(file: string): boolean {
    const scripts = this.project.settings.manifestsOf(file).flatMap(({ scripts: own = {} }) => Object.values(own));
    return scripts.some((script) => /--max-warnings|--error-on-warnings/.test(script));
  }

  private readonly linterIn = memoized((folder: string): Linter | undefined => {
    const [names, manifest] = [readdirSync(folder), manifestIn(folder)];
    const isTop = dirname(folder) === folder || names.includes('.git');
    const outer = isTop ? undefined : this.linterIn(dirname(folder));
    const isFlat = names.some((name) => /^eslint\.config\.[cm]?[jt]s$/.test(name));
    // An older configuration in a folder only adds to that of its package.
    const isOlder =
      (names.some((name) => name.startsWith('.eslintrc')) || manifest?.eslintConfig) && (manifest || !outer);
    const wanted = [
      ...(isFlat || isOlder ? ['eslint'] : []),
      ...STANDARDS.filter((name) => name in packagesIn(manifest)),
    ];
    const tool = wanted.map((name) => this.project.tools.find(name, folder)).find(Boolean);
    return tool ? { ...tool, isFlat } : outer;
  }, new Map());
}

function runChild({ name, isFlat, place }: Linter, files: FileToLint[]): Linted[] {
  const { stderr, output } = spawnSync(process.execPath, [require.resolve('./eslint-child')], {
    cwd: place,
    input: JSON.stringify({ name, isFlat, files } satisfies LintJob),
    // In CI, typescript-eslint would read each file only once, and from disk.
    env: { ...process.env, TSESTREE_SINGLE_RUN: 'false' },
    stdio: ['pipe', 'ignore', 'pipe', 'pipe'],
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  if (!output?.[3]) throw new Error(stderr.slice(stderr.indexOf('\0') + 1));
  return JSON.parse(output[3]);
}
