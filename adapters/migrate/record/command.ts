import { existsSync, statSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { counted, note, splitAtDashes, type CommandResult } from '../terminal/outcome';
import { MAX_FILE_MIB } from '../recording/read-bounded';
import { record, whyNothingRecorded } from './record';
import { MAX_BODY_BYTES, MAX_BODY_MIB } from '../recording/spool';

/** `record --out <file> -- <command>`. */
export async function recordCommand(words: string[]): Promise<CommandResult> {
  const [args, command] = splitAtDashes(words);
  const out = command.length > 0 ? parseArgs({ args, options: { out: { type: 'string' } } }).values.out : undefined;
  if (!out) throw new Error('record takes --out <file>, then -- and a command');

  const { status, requests } = await record(command, out);
  if (requests.length === 0) {
    note(whyNothingRecorded());
    if (existsSync(out)) note(`${out} is left as it was.`);
    return { status: status || 2 };
  }
  note(`Recorded ${counted(requests.length, 'request')} in ${out}.`);
  note('It holds their credentials (cookies, tokens, passwords), so only its owner can read it. Keep it out of git.');
  const tooLarge = requests.filter(({ bodySize = 0, isTooLarge }) => isTooLarge || bodySize > MAX_BODY_BYTES).length;
  if (tooLarge > 0) note(`A body of ${counted(tooLarge, 'request')} is left out: the limit is ${MAX_BODY_MIB} MiB.`);
  if (statSync(out).size > MAX_FILE_MIB * 2 ** 20)
    note(`compare reads at most ${MAX_FILE_MIB} MiB. Record less at a time.`);
  return { status };
}
