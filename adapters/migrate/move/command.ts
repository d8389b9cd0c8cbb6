import { parseArgs } from 'node:util';
import { splitAtDashes, type Outcome } from '../terminal/outcome';
import { move } from './move';

const FLAG = { type: 'boolean' } as const;
const LIST = { type: 'string', multiple: true } as const;

/** `move <paths…> [-- <command>]`. */
export async function moveCommand(words: string[]): Promise<Outcome> {
  const [args, command] = splitAtDashes(words);
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      branches: FLAG,
      dry: FLAG,
      force: FLAG,
      json: FLAG,
      'skip-types': FLAG,
      format: { type: 'string' },
      'ignore-path': LIST,
      'ignore-header': LIST,
    },
  });
  const { dry: isDry = false, branches, force, json, format, 'skip-types': skipsTypes } = values;
  if (format?.trim() === '') throw new Error('--format takes a command, or none');
  if (positionals.length === 0)
    throw new Error('move takes the files or folders that have your routes and controllers');
  if (words.includes('--') && command.length === 0)
    throw new Error('-- must be followed by the command that runs your tests');
  if (isDry && command.length > 0)
    throw new Error('--dry writes nothing, so there would be nothing for the command to test');

  return move(positionals, {
    command,
    isDry,
    branches,
    force,
    json,
    format,
    skipsTypes,
    ignorePaths: values['ignore-path'],
    ignoreHeaders: values['ignore-header'],
  });
}
