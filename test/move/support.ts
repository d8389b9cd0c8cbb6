import { resolve } from 'node:path';
import { analyse, analyseBranches } from '../../adapters/migrate/move/analyse/analyse';
import { Project } from '../../adapters/migrate/move/project/project';
import { rewriteHandlers } from '../../adapters/migrate/move/rewrite/rewrite';
import { rewriteRouters } from '../../adapters/migrate/move/rewrite/rewrite-routers';
import { sameGuards } from '../../adapters/migrate/move/prove/guards';

const ROOT = resolve('/no-such-project');

/** A project of these files, in memory. */
export function projectOf(texts) {
  const byFile = new Map(Object.entries(texts).map(([name, text]) => [resolve(ROOT, name), text]));
  const files = [...byFile.keys()];
  return new Project({ root: ROOT, files, chosen: new Set(files) }, (file) => Buffer.from(byFile.get(file)));
}

/** Moves the handlers of one file, in memory. */
export function moveText(text, name = 'app.js') {
  const project = projectOf({ [name]: text });
  const { handlers } = analyse(project);
  const [moved = text] = rewriteHandlers(
    project,
    handlers.filter(({ left }) => !left),
  ).values();
  return { text: moved, reasons: handlers.map(({ left }) => left?.reason) };
}

/** The same with --branches. */
export function branchText(text, name = 'app.js') {
  const project = projectOf({ [name]: moveText(text, name).text });
  const { routers, controllers } = analyseBranches(project);
  const movable = routers.filter(({ left }) => !left);
  const [moved = project.text(project.files.files[0])] = rewriteRouters(
    project,
    movable,
    controllers,
    sameGuards,
  ).values();
  return { text: moved, routers };
}
