import { ignoredBy } from '../compare';
import { note, type Outcome } from '../terminal/outcome';
import { analyse, analyseBranches } from './analyse/analyse';
import type { Movable } from './analyse/handlers/handlers';
import type { RouterPlan } from './analyse/routers/branches';
import type { Router } from './analyse/routers/routers';
import type { Refusal } from './analyse/verdicts/reasons';
import { Editor, type EditOptions } from './edit/editor';
import { findFiles } from './project/files';
import { Project } from './project/project';
import { shownPath } from './project/shown-path';
import { settle, type Checks, type Settled } from './prove/checks';
import { handlerStage } from './prove/handler-stage';
import { Proof } from './prove/prove';
import { routerStage } from './prove/router-stage';
import type { Proven } from './report/moves';
import { atOldLines } from './report/old-lines';
import { report } from './report/report';

/** The flags of `move`. */
export interface MoveOptions extends EditOptions {
  branches?: boolean;
  json?: boolean;
  skipsTypes?: boolean;
  ignorePaths?: string[];
  ignoreHeaders?: string[];
}

/** The whole command: read, analyse, rewrite, prove, report. */
export async function move(paths: string[], options: MoveOptions): Promise<Outcome> {
  const { command, isDry, skipsTypes, skipsLint } = options;
  const project = new Project(findFiles(paths));
  const editor = new Editor(project, options);
  const proof = command.length > 0 ? new Proof(command, ignoredBy(options)) : undefined;
  const checks = { editor, proof, checksTypes: !isDry && !skipsTypes, checksLint: !isDry && !skipsLint };
  await editor.readRules();

  const { handlers: found, routers: before, hasFromExpress, unread } = analyse(project, options);
  const handlers = found.filter(({ left }) => left?.reason !== 'middleware');
  for (const { file, reason } of unread) note(`${shownPath(file)} can't be read, and is left: ${reason}`);
  const movable = handlers.filter((each): each is Movable => !each.left);
  const settled = await settle(project, handlerStage(project, editor, movable), checks);
  const routers = options.branches || hasFromExpress ? await moveRouters(project, before, checks, options) : [];
  await editor.keep();

  const all = outcomesOf(handlers, settled);
  const moves = {
    handlers: all.filter(({ isGuard }) => !isGuard),
    guards: options.guards ? all.filter(({ isGuard }) => isGuard) : undefined,
    routers: routers.filter(({ unwrapped }) => unwrapped.length === 0),
    mounts: routers.filter(({ unwrapped }) => unwrapped.length > 0),
    dropped: movable.filter((each) => !settled.putBack.has(each)).flatMap(({ wrappings }) => wrappings),
    ...{ unread, project, texts: editor.texts },
  };
  const suite = proof && { hasRecorded: proof.hasRecorded };
  return { output: report({ ...moves, suite }, options), status: 0 };
}

/** Turns routes into branches, in the files with their handlers moved. */
async function moveRouters(
  original: Project,
  before: Router[],
  checks: Checks,
  { branches: makesBranches = false }: MoveOptions,
): Promise<Proven<RouterPlan>[]> {
  const project = original.withTexts(checks.editor.texts);
  const branches = analyseBranches(project, { branches: makesBranches });
  const settled = await settle(project, routerStage(project, checks.editor, branches), checks);
  const routes = before.flatMap(({ entries }) => entries).filter((entry) => 'last' in entry);
  return atOldLines(outcomesOf(branches.routers, settled), original, project, routes);
}

/** The verdicts of the analysis, with what the checks have added. */
function outcomesOf<Each extends { left?: Refusal }>(
  units: Each[],
  { putBack, proven, refusing }: Settled<Each>,
): Proven<Each>[] {
  return units.map((unit) => ({
    ...unit,
    left: unit.left ?? putBack.get(unit),
    isProven: proven.has(unit),
    hasRefused: refusing.has(unit),
  }));
}
