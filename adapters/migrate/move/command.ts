import { parseArgs } from 'node:util';
import { setFlagsFromString } from 'node:v8';
import { printable } from '../../../src/internal';
import { counted, splitAtDashes, type CommandResult } from '../terminal/outcome';
import { Journal } from './edit/journal';
import { move } from './move';
import { rootOf, shownPath } from './project/files';

const FLAG = { type: 'boolean' } as const;
const LIST = { type: 'string', multiple: true } as const;

/** `move <paths…> [-- <command>]`. */
export async function moveCommand(words: string[]): Promise<CommandResult> {
  const [args, command] = splitAtDashes(words);
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      branches: FLAG,
      dry: FLAG,
      force: FLAG,
      guards: FLAG,
      json: FLAG,
      restore: FLAG,
      'skip-lint': FLAG,
      'skip-types': FLAG,
      format: { type: 'string' },
      'ignore-path': LIST,
      'ignore-header': LIST,
    },
  });
  const { dry: isDry = false, format, 'skip-types': skipsTypes, 'skip-lint': skipsLint } = values;
  if (values.restore) {
    if (words.length > positionals.length + 1) throw new Error('--restore takes no other option, and no command');
    return restore(positionals);
  }
  if (format?.trim() === '') throw new Error('--format takes a command, or none');
  if (positionals.length === 0)
    throw new Error('move takes the files or folders that have your routes and controllers');
  if (words.includes('--') && command.length === 0)
    throw new Error('-- must be followed by the command that runs your tests');
  if (isDry && command.length > 0)
    throw new Error('--dry writes nothing, so there would be nothing for the command to test');

  // Most trees are soon garbage, and V8 would let the heap grow to four times what is in use.
  setFlagsFromString('--heap-growing-percent=50');
  const ignored = { ignorePaths: values['ignore-path'], ignoreHeaders: values['ignore-header'] };
  return move(positionals, { branches: false, ...values, ...ignored, command, isDry, skipsTypes, skipsLint });
}

function restore(paths: string[]): CommandResult {
  const files = new Journal(rootOf(paths.length > 0 ? paths : ['.'])).restore().map(shownPath);
  const lines = files.length > 0 ? [`Put back ${counted(files.length, 'file')}:`, ...files] : ['Nothing to put back.'];
  return { output: lines.map(printable).join('\n  '), status: 0 };
}
