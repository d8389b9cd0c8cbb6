// A SIGKILL runs no clean-up, so the old text of each edited file is also kept on disk until the run has ended.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { shownPath } from '../project/shown-path';

/** The copies of one project's files. */
export class Journal {
  private readonly folder: string;
  private readonly copies: string;

  constructor(private readonly root: string) {
    // No tool of the project's looks in either.
    this.folder = existsSync(join(root, 'node_modules'))
      ? join(root, 'node_modules/.cache/arbor-express-move')
      : join(tmpdir(), `arbor-express-move-${createHash('sha1').update(root).digest('hex').slice(0, 12)}`);
    this.copies = join(this.folder, 'files');
  }

  /** Refuses to start while another run has files of this project edited. */
  checkFinished(): void {
    if (!existsSync(this.copies)) return;
    const pid = Number(readFileSync(join(this.folder, 'pid'), 'utf8'));
    if (isRunning(pid))
      throw new Error(
        `Another move is running in this project, as process ${pid}. If it is not, delete ${this.folder}`,
      );
    const edited = (readdirSync(this.copies, { recursive: true }) as string[])
      .filter((name) => statSync(join(this.copies, name)).isFile() && existsSync(join(this.root, name)))
      .filter((name) => !readFileSync(join(this.copies, name)).equals(readFileSync(join(this.root, name))));
    if (edited.length === 0) return this.close();
    const quoted = (path: string): string => `'${path.replaceAll("'", `'\\''`)}'`;
    throw new Error(
      `An earlier move was killed, and is unfinished. It left unproven edits in ${edited.map((name) => shownPath(join(this.root, name))).join(', ')}.\n` +
        `To restore those files, use git checkout, or run: cp -R ${quoted(`${this.copies}/.`)} ${quoted(this.root)}\n` +
        `To keep them as they are, delete ${this.folder}`,
    );
  }

  /** Call this before a file is first written. */
  save(file: string, text: string): void {
    const copy = join(this.copies, relative(this.root, file));
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    writeFileSync(join(this.folder, 'pid'), String(process.pid));
    mkdirSync(dirname(copy), { recursive: true });
    writeFileSync(copy, text);
  }

  close(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }
}

function isRunning(pid: number): boolean {
  try {
    return pid !== process.pid && process.kill(pid, 0);
  } catch {
    return false;
  }
}
