import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { note } from '../../terminal/outcome';
import { shownPath } from '../project/files';
import type { Project } from '../project/project';
import { Journal } from './journal';
import { merge } from './merge';
import { writeAtomic } from './whole-file';

/** File contents, by path. */
export type Texts = Map<string, string>;

/** The files being edited. Unless `keep` is called, all are restored when the process exits. A dry run edits none. */
export class Workspace {
  /** The new text of each file that has one. */
  texts: Texts = new Map();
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

  constructor(
    private readonly project: Project,
    private readonly isDry: boolean,
  ) {
    this.journal = new Journal(project.root);
    this.journal.checkFinished();
    process.on('exit', this.restore);
  }

  /** Gives these files their new text, and all others their old one. */
  write(texts: Texts): void {
    this.texts = texts;
    for (const file of this.isDry ? [] : new Set([...this.written.keys(), ...texts.keys()]))
      this.writeFile(file, texts.get(file) ?? this.project.text(file));
  }

  /** Writes some texts, and takes what a formatter makes of them for ours. `work` runs it, and gets the files. */
  format(texts: Texts, work: (files: string[]) => void): Texts {
    if (this.isDry) return formatCopies(texts, work);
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

  /** Ends the run, unless a signal has come meanwhile. Node sees one only between two turns of its loop. */
  async keep(): Promise<void> {
    await setImmediate();
    await setImmediate();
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

/** Formats temporary copies, for a dry run. They sit beside the originals, so that the same settings apply. */
function formatCopies(texts: Texts, work: (files: string[]) => void): Texts {
  const copies = new Map([...texts.keys()].map((file) => [file, file.replace(/\.\w+$/, `.dry-${process.pid}$&`)]));
  try {
    for (const [file, copy] of copies) writeFileSync(copy, texts.get(file) ?? '', { flag: 'wx' });
    work([...copies.values()]);
    return new Map([...copies].map(([file, copy]) => [file, readFileSync(copy, 'utf8')]));
  } finally {
    for (const copy of copies.values()) rmSync(copy, { force: true });
  }
}
