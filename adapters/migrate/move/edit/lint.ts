// The project's own linters, found from its files and installed packages.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { groupBy } from '../../lists/groups';
import { note } from '../../terminal/outcome';
import type { Problem } from '../project/problems';
import type { Project } from '../project/project';
import { installedAt, manifestIn } from '../project/settings';
import { checkWithBiome, findBiome } from './biome';
import type { Linted, LintJob } from './eslint-child';

/** ESLint or one of its kin, and the folder that it is run in. */
type Tool = Pick<LintJob, 'name' | 'isFlat'> & { folder: string };

const STANDARDS = ['standard', 'semistandard', 'ts-standard'];

/** Fixes and checks new texts. No text is linted twice. */
export class Linters {
  private readonly tools = new Map<string, Tool | undefined>();
  private readonly results = new Map<string, Map<string, Linted>>();
  private readonly fixed = new Map<string, [given: string, fixed: string]>();
  private readonly broken = new Set<string>();

  constructor(private readonly project: Project) {}

  isFor(file: string): boolean {
    return Boolean(this.toolIn(dirname(file)) ?? findBiome(file));
  }

  /** Those of some files in which a function must return a value on all paths or on none. */
  needingValues(files: string[]): string[] {
    return [...this.run(files.map((file) => ({ file })))].flatMap(([file, { needsValues }]) =>
      needsValues ? file : [],
    );
  }

  /** Lints some files as they were. That must come before they are written, as a rule may read other files. */
  learn(files: string[]): void {
    this.lint(new Map(files.map((file) => [file, this.project.text(file)])));
  }

  /** New texts with the safe fixes of what `move` has written. Biome's are the formatter's to make. */
  fix(texts: Map<string, string>): Map<string, string> {
    const jobs = [...texts]
      .filter(([file, text]) => !this.fixed.get(file)?.includes(text))
      .map(([file, text]) => {
        const original = this.project.text(file);
        return { file, text, fix: { original, rules: this.results.get(file)?.get(original)?.rules ?? [] } };
      });
    const all = this.run(jobs);
    for (const { file, text } of jobs) this.fixed.set(file, [text, all.get(file)?.text ?? text]);
    return new Map([...texts].map(([file, text]) => [file, this.fixed.get(file)?.[1] ?? text]));
  }

  /** What is wrong in some files, which have these texts on disk. */
  check(texts: Map<string, string>): Problem[] {
    const byBiome = groupBy([...texts.keys()], (file) => findBiome(file)?.folder);
    const ofBiome = [...byBiome.values()].flatMap((files) => {
      const biome = findBiome(files[0]);
      return (
        (biome &&
          this.unlessBroken('Biome', biome.folder, () =>
            checkWithBiome(biome, files, this.countsWarnings(files[0])),
          )) ??
        []
      );
    });
    return [...this.lint(texts), ...ofBiome];
  }

  private lint(texts: Map<string, string>): Problem[] {
    this.run(
      [...texts].filter(([file, text]) => !this.results.get(file)?.has(text)).map(([file, text]) => ({ file, text })),
    );
    return [...texts].flatMap(([file, text]) => this.results.get(file)?.get(text)?.problems ?? []);
  }

  private run(all: LintJob['files']): Map<string, Linted> {
    const found = new Map<string, Linted>();
    for (const [tool, files] of groupBy(all, ({ file }) => this.toolIn(dirname(file)))) {
      const countsWarnings = this.countsWarnings(files[0].file);
      const linted = tool && this.unlessBroken(tool.name, tool.folder, () => runChild(tool, { countsWarnings, files }));
      linted?.forEach((each, at) => {
        const { file } = files[at];
        found.set(file, each);
        this.results.set(file, (this.results.get(file) ?? new Map<string, Linted>()).set(each.text, each));
      });
    }
    return found;
  }

  /** A linter that can't run is reported once, and blames nothing. */
  private unlessBroken<Result>(name: string, folder: string, work: () => Result): Result | undefined {
    try {
      return this.broken.has(name + folder) ? undefined : work();
    } catch (error) {
      this.broken.add(name + folder);
      note(`The project's ${name} can't run, so the new code is not linted: ${(error as Error).message}`);
    }
  }

  /** Whether a script of the project's fails at a warning. */
  private countsWarnings(file: string): boolean {
    const scripts = this.project.settings.manifestsOf(file).flatMap(({ scripts: own = {} }) => Object.values(own));
    return scripts.some((script) => /--max-warnings|--error-on-warnings/.test(script));
  }

  private toolIn(folder: string): Tool | undefined {
    if (!this.tools.has(folder)) this.tools.set(folder, this.findTool(folder));
    return this.tools.get(folder);
  }

  private findTool(folder: string): Tool | undefined {
    const names = existsSync(folder) ? readdirSync(folder) : [];
    const manifest = manifestIn(folder);
    const standard = STANDARDS.find(
      (name) => name in { ...manifest?.dependencies, ...manifest?.devDependencies } && installedAt(name, folder),
    );
    const isFlat = names.some((name) => /^eslint\.config\.[cm]?[jt]s$/.test(name));
    const isTop = dirname(folder) === folder || names.includes('.git');
    const outer = isTop ? undefined : this.toolIn(dirname(folder));
    // An older configuration in a folder only adds to that of its package.
    const isOlder =
      (names.some((name) => name.startsWith('.eslintrc')) || manifest?.eslintConfig) && (manifest || !outer);
    if ((isFlat || isOlder) && installedAt('eslint', folder)) return { name: 'eslint', isFlat, folder };
    return standard ? { name: standard, isFlat, folder } : outer;
  }
}

function runChild({ folder, ...tool }: Tool, rest: Pick<LintJob, 'countsWarnings' | 'files'>): Linted[] {
  const scratch = mkdtempSync(join(tmpdir(), 'arbor-move-'));
  const [given, out] = [join(scratch, 'job'), join(scratch, 'out')];
  try {
    writeFileSync(given, JSON.stringify({ ...tool, ...rest, out } satisfies LintJob));
    // In CI, typescript-eslint would read each file only once, and from disk.
    const env = { ...process.env, TSESTREE_SINGLE_RUN: 'false' };
    const { stderr } = spawnSync(process.execPath, [require.resolve('./eslint-child'), given], {
      cwd: folder,
      env,
      encoding: 'utf8',
      maxBuffer: Infinity,
    });
    if (!existsSync(out))
      throw new Error(
        stderr
          .slice(stderr.indexOf('\0') + 1)
          .trim()
          .split('\n', 1)[0],
      );
    return JSON.parse(readFileSync(out, 'utf8'));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
