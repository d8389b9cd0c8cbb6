// Locates the project's own formatters, linters and compiler, and checks that their versions are supported.
import { basename } from 'node:path';
import { note } from '../../terminal/outcome';
import { installedAt, manifestIn } from './settings';

const OLDEST: Record<string, string | undefined> = {
  '@biomejs/biome': '1.8',
  eslint: '7.0',
  prettier: '1.15',
  typescript: '4.0',
};

/** An installed package, and the folder or file whose settings it is run with. */
export interface Tool {
  name: string;
  installed: string;
  place: string;
}

/** What a linter or the compiler finds in a file. */
export interface Problem {
  file: string;
  line: number;
  /** The rule, or the compiler's code. */
  code: string;
  text: string;
  isWarning?: boolean;
}

/** Finds tools. One that is too old or can't run is reported once, and not found again. */
export class Tools {
  private readonly broken = new Set<string>();
  private readonly told = new Set<string>();

  find(name: string, place: string): Tool | undefined {
    const installed = installedAt(name, place);
    if (!installed) return undefined;
    const [tool, oldest] = [{ name, installed, place }, OLDEST[name]];
    const version = manifestIn(installed)?.version;
    if (version && oldest && version.localeCompare(oldest, 'en', { numeric: true }) < 0)
      this.giveUp(tool, `it is version ${version}, and move needs ${oldest} or later`);
    return this.broken.has(name + place) ? undefined : tool;
  }

  /** The result of some work with a tool, or nothing if that throws. */
  async attempt<Result>(tool: Tool, work: () => Result): Promise<Awaited<Result> | undefined> {
    try {
      return this.broken.has(tool.name + tool.place) ? undefined : await work();
    } catch (error) {
      this.giveUp(tool, (error as Error).message);
    }
  }

  private giveUp({ name, place }: Tool, problem: string): void {
    const line = `The project's ${basename(name)} can't run, and is left out: ${problem.trim().split('\n', 1)[0]}`;
    if (!this.told.has(line)) note(line);
    this.told.add(line);
    this.broken.add(name + place);
  }
}
