import { editsFor, textsFor } from '../../adapters/migrate/move/edit-files';
import { planMoves } from '../../adapters/migrate/move/plan';
import { readModule } from '../../adapters/migrate/move/read-module';
import { PACKAGE } from '../../adapters/migrate/move/read-project';

/** Moves the handlers of one file, in memory. */
export function moveText(text, file = 'app.js') {
  const resolve = (name) => (name === undefined ? file : PACKAGE + name);
  const modules = new Map([[file, readModule(file, text, resolve, { isChosen: true, checksIndexes: false })]]);
  const handlers = planMoves({ modules, imports: new Map(), unread: [], hasLookalike: false }, new Set([file]));
  const edits = editsFor(
    handlers.filter(({ reason }) => !reason),
    modules,
  );
  return { text: textsFor(edits, modules).get(file) ?? text, reasons: handlers.map(({ reason }) => reason) };
}
