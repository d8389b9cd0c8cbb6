// Backs up each edited file on disk until the run ends, so that `--restore` works even after a SIGKILL.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { shownPath } from '../project/files';
import { merge } from './merge';
import { writeAtomic } from './whole-file';

/** The copy of one file. It is whole before that file is first written. */
interface Copy {
  pid: number;
  /** From the project's root. */
  file: string;
  text: string;
  /** What `move` had written before, and was about to write. Whatever else differs on disk is the user's own edit. */
  ours: string[];
  hash: string;
}

const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex');

/** The copies of one project's files. */
export class Journal {
  private readonly folder: string;

  constructor(private readonly root: string) {
    // No tool of the project's looks in either.
    this.folder = existsSync(join(root, 'node_modules'))
      ? join(root, 'node_modules/.cache/arbor-express-move')
      : join(tmpdir(), `arbor-express-move-${hashOf(root).slice(0, 12)}`);
  }

  /** Refuses to start while another run has files of this project edited. */
  checkFinished(): void {
    const { edited, damaged } = this.read();
    if (edited.length + damaged.length === 0) return this.close();
    const where = edited.map(({ file }) => shownPath(resolve(this.root, file))).join(', ') || 'some files';
    throw new Error(
      `An earlier move was killed, and is unfinished. It left unproven edits in ${where}.\n` +
        'To put those files back, run: arbor-express move --restore\n' +
        `To keep them as they are, delete ${this.folder}`,
    );
  }

  /** Call this before each write of a file. `text` is what it had at first. */
  save(file: string, text: string, ours: string[]): void {
    const copy: Copy = { pid: process.pid, file: relative(this.root, file), text, ours, hash: hashOf(text) };
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    writeAtomic(join(this.folder, `${hashOf(file)}.json`), JSON.stringify(copy));
  }

  /** Restores and returns the files of a killed run, keeping the user's later edits. Throws if some can't be. */
  restore(): string[] {
    const { edited, damaged } = this.read();
    const problems = damaged.map((path) => `The copy ${path} is damaged.`);
    for (const { file, text, ours } of edited) {
      const path = resolve(this.root, file);
      const now = readFileSync(path, 'utf8');
      const old = ours.includes(now) ? text : merge(ours[ours.length - 1], text, now);
      if (old === undefined) problems.push(`${shownPath(path)} has been edited since, in lines that move had changed.`);
      else writeAtomic(path, old);
    }
    if (problems.length > 0)
      throw new Error(
        `${problems.join('\n')}\nSuch a file is left as it is, and the others are put back. Use git for it, and then delete ${this.folder}`,
      );
    this.close();
    return edited.map(({ file }) => resolve(this.root, file));
  }

  close(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** The copies that differ from their files, and the paths of those that can't be trusted. */
  private read(): { edited: Copy[]; damaged: string[] } {
    const names = existsSync(this.folder) ? readdirSync(this.folder).filter((name) => name.endsWith('.json')) : [];
    const all = names.map((name) => join(this.folder, name)).map((path) => ({ path, copy: this.readCopy(path) }));
    const copies = all.flatMap(({ copy }) => copy ?? []);
    const running = copies.find(({ pid }) => isRunning(pid));
    if (running)
      throw new Error(
        `Another move is running in this project, as process ${running.pid}. If it is not, delete ${this.folder}`,
      );
    const differs = ({ file, text }: Copy): boolean =>
      existsSync(resolve(this.root, file)) && readFileSync(resolve(this.root, file), 'utf8') !== text;
    return { edited: copies.filter(differs), damaged: all.filter(({ copy }) => !copy).map(({ path }) => path) };
  }

  private readCopy(path: string): Copy | undefined {
    try {
      const copy = JSON.parse(readFileSync(path, 'utf8')) as Copy;
      const isOwn = path === join(this.folder, `${hashOf(resolve(this.root, copy.file))}.json`);
      return isOwn && hashOf(copy.text) === copy.hash ? copy : undefined;
    } catch {
      return undefined;
    }
  }
}

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch {
    return false;
  }
}
