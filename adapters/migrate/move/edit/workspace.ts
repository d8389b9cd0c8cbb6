import { chmodSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { note } from '../../terminal/outcome';
import { shownPath } from '../project/shown-path';

/** The files that are being edited. Unless `keep` is called, all are as they were when the process ends. */
export class Workspace {
  /** What was last written to each file that is not as it was. */
  private readonly written = new Map<string, string>();
  private readonly restore = (): void => {
    for (const file of [...this.written.keys()]) {
      try {
        this.write(file, this.originals.get(file)!);
      } catch (error) {
        note((error as Error).message);
      }
    }
  };

  constructor(private readonly originals: Map<string, string>) {
    process.on('exit', this.restore);
  }

  /** Gives these files their new text, and all others their old one. */
  show(texts: Map<string, string>): void {
    for (const file of new Set([...this.written.keys(), ...texts.keys()]))
      this.write(file, texts.get(file) ?? this.originals.get(file)!);
  }

  keep(): void {
    process.off('exit', this.restore);
  }

  private write(file: string, text: string): void {
    const expected = this.written.get(file) ?? this.originals.get(file);
    if (text === expected) return;
    if (readFileSync(file, 'utf8') !== expected)
      throw new Error(`${shownPath(file)} was changed by someone else meanwhile, and is left as it is`);
    // A rename is whole or not at all.
    const draft = `${file}.${process.pid}.tmp`;
    try {
      writeFileSync(draft, text, { flag: 'wx' });
      chmodSync(draft, statSync(file).mode);
      renameSync(draft, file);
    } finally {
      rmSync(draft, { force: true });
    }
    if (text === this.originals.get(file)) this.written.delete(file);
    else this.written.set(file, text);
  }
}
