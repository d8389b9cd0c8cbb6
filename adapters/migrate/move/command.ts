import { createRequire } from 'node:module';
import { parseArgs } from 'node:util';
import { note, splitAtDashes, type Outcome } from '../terminal/outcome';
import { editsFor, textsFor } from './edit-files';
import { checkCommitted, findProject, shownPath } from './files';
import { planMoves } from './plan';
import { formatDiff } from './print-diff';
import { formatMoves, movesAsJson } from './print-moves';
import { prove, type Show } from './prove';
import { readProject } from './read-project';
import { Workspace } from './workspace';

const FLAG = { type: 'boolean' } as const;
const NOT_INSTALLED = 'The moved handlers import arbor-express, which this project does not have. Install it';

/** `move <paths…> [-- <command>]`. */
export async function moveCommand(words: string[]): Promise<Outcome> {
  const [args, command] = splitAtDashes(words);
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { dry: FLAG, force: FLAG, json: FLAG },
  });
  const { dry: isDry = false, force, json } = values;
  if (positionals.length === 0)
    throw new Error('move takes the files or folders that have your routes and controllers');
  if (words.includes('--') && command.length === 0)
    throw new Error('-- must be followed by the command that runs your tests');
  if (isDry && command.length > 0)
    throw new Error('--dry writes nothing, so there would be nothing for the command to test');

  const project = findProject(positionals);
  const read = readProject(project);
  const { modules, unread } = read;
  for (const { file, problem } of unread.filter((each) => project.chosen.has(each.file)))
    note(`${shownPath(file)} can't be read, and is left: ${problem}`);
  const handlers = planMoves(read, project.chosen);
  const movable = handlers.filter(({ reason }) => !reason);
  const edits = editsFor(movable, modules);

  let proven;
  if (!isDry && movable.length > 0) {
    if (!force) checkCommitted(project.root, [...edits.keys()]);
    const isInstalled = canImportUs(movable[0].file);
    if (!isInstalled && command.length > 0) throw new Error(`${NOT_INSTALLED} first`);
    if (!isInstalled) note(`${NOT_INSTALLED}.`);
    const workspace = new Workspace(new Map([...edits.keys()].map((file) => [file, modules.get(file)!.text])));
    const show: Show = (moved) => {
      const texts = textsFor(moved.length === movable.length ? edits : editsFor(moved, modules), modules);
      workspace.show(texts);
      return texts;
    };
    if (command.length > 0) proven = await prove(movable, command, show);
    else show(movable);
    workspace.keep();
  }

  const moves = { handlers, proven, isDry };
  const diff = isDry
    ? [...edits].map(([file, own]) => formatDiff(shownPath(file), modules.get(file)!.text, own)).join('')
    : '';
  if (json) process.stderr.write(diff);
  return { output: json ? movesAsJson(moves) : diff + formatMoves(moves), status: 0 };
}

function canImportUs(file: string): boolean {
  try {
    return Boolean(createRequire(file).resolve('arbor-express/express'));
  } catch {
    return false;
  }
}
