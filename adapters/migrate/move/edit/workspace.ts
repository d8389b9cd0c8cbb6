import { existsSync, readFileSync } from 'node:fs';
import { note } from '../../terminal/outcome';
import { shownPath } from '../project/files';
import type { Project } from '../project/project';
import { Journal } from './journal';
import { merge } from './merge';
import { writeAtomic } from './whole-file';

/** The files being edited. Unless `keep` is called, all of them are restored when the process exits. */
export class Workspace {
  /** The text last written to each file. Any difference on disk is a user's edit, and is merged into new texts. */
  private readonly written = new Map<string, string>();
  private readonly journal: Journal;
  private readonly restore = (): void => {
    for (const file of this.written.keys()) {
      try {
        this.writeFile(file, this.project.text(file));
      } catch (error) {
        note((error as Error).message);
      }
    }
    this.journal.close();
  };

  constructor(private readonly project: Project) {
    this.journal = new Journal(project.root);
    process.on('exit', this.restore);
  }

  /** Gives these files their new text, and all others their old one. */
  write(texts: Map<string, string>): void {
    for (const file of new Set([...this.written.keys(), ...texts.keys()]))
      this.writeFile(file, texts.get(file) ?? this.project.text(file));
  }

  /** Writes some texts, and takes what a formatter makes of them for ours. `work` runs it, and gets the files. */
  format(texts: Map<string, string>, work: (files: string[]) => void): Map<string, string> {
    const read = (file: string): string => readFileSync(file, 'utf8');
    const files = [...texts.keys()];
    for (const [file, text] of texts) this.writeFile(file, text, true);
    const own = files.filter((file) => read(file) === this.written.get(file));
    try {
      work(files);
    } finally {
      for (const file of own) this.written.set(file, read(file));
    }
    return new Map(files.map((file) => [file, this.written.get(file)!]));
  }

  keep(): void {
    process.off('exit', this.restore);
    this.journal.close();
  }

  /** A file that `isHandedOn` to a formatter needs its copy, even if we have yet to change it. */
  private writeFile(file: string, text: string, isHandedOn = false): void {
    const last = this.written.get(file) ?? this.project.text(file);
    if (text === last && !isHandedOn) return;
    const merged = existsSync(file) ? merge(last, text, readFileSync(file, 'utf8')) : undefined;
    if (merged === undefined) {
      const rest = last === this.project.text(file) ? '' : ', with handlers in it moved but not proven';
      this.written.delete(file);
      throw new Error(
        `${shownPath(file)} was changed by someone else meanwhile, in lines that move edits. It is left as it was saved${rest}`,
      );
    }
    this.journal.save(file, this.project.text(file), [last, text]);
    writeAtomic(file, merged);
    this.written.set(file, text);
  }
}
