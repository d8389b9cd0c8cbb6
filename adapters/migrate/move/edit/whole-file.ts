import { chmodSync, chownSync, existsSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';

/** Writes a file atomically, by a rename. An existing file keeps its mode and its owner. */
export function writeAtomic(file: string, content: string | Buffer): void {
  const draft = `${file}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, content, { flag: 'wx', flush: true });
    if (existsSync(file)) {
      const [old, own] = [statSync(file), statSync(draft)];
      if (old.uid !== own.uid || old.gid !== own.gid) chownSync(draft, old.uid, old.gid);
      chmodSync(draft, old.mode);
    }
    renameSync(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
}

/** Whether a file lacks write permission (even for root), or has an owner that this user couldn't preserve. */
export function isReadOnly(file: string): boolean {
  const { mode, uid } = statSync(file);
  const user = process.getuid?.() ?? uid;
  return (mode & 0o200) === 0 || (user !== 0 && user !== uid);
}
