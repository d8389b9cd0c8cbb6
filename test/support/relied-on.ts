import { existsSync } from 'node:fs';

/** Groups facts about Express under the source file that relies on them, so that a failure names the file to mend. */
export function reliedOnBy(file, suite) {
  if (!existsSync(file)) throw new Error(`${file} has moved or is gone. Name the file that now relies on these facts.`);
  describe(`if this fails, mend ${file}`, suite);
}
