// Orders the checks, and repeats them until the final text has passed all.
import { blocker } from '../analyse/handlers/reasons';
import { isReadOnly } from '../edit/whole-file';
import type { Texts } from '../edit/workspace';
import { RewriteError } from '../rewrite/run-passes';
import type { Proof } from './prove';
import { findFaulty, type PutBack, type Unit } from './search';
import { RouterStage, type HandlerStage, type Stage } from './stage';
import { StaticCheck } from './static-check';
import { checkTypes } from './types';

/** Rewrites, then reverts what fails the linter, the type check or the tests. */
export async function rewriteAndCheck(handlers: HandlerStage, proof: Proof | undefined): Promise<RouterStage> {
  const { project, editor } = handlers;
  const { isDry, skipsLint, skipsTypes } = editor.options;
  const planRouters = (): Promise<RouterStage> => writable(new RouterStage(handlers));
  await writable(handlers);
  let routers = await planRouters();
  // What the routers can do depends on which handlers have moved.
  const update = async (): Promise<unknown> =>
    routers.handlers.length === handlers.units.length || (routers = await planRouters());

  const files = [...routers.rewrite(routers.units).keys()];
  if (files.length === 0) return routers;
  const canCheck = (await editor.check(files)) && !isDry;
  const written = (): Texts =>
    new Map(files.map((file) => [file, editor.workspace.texts.get(file) ?? project.text(file)]));
  const checks = [
    ...(canCheck && !skipsLint ? [new StaticCheck('lintError', 'lint', () => editor.linters.check(written()))] : []),
    ...(canCheck && !skipsTypes ? [new StaticCheck('typeError', 'types', () => checkTypes(project, files))] : []),
  ];
  for (const check of checks) await check.learn();

  /** Each of these says whether it has put anything back, after which the final text is another. */
  async function runChecks(): Promise<boolean> {
    for (const check of checks) {
      if (!(await check.putsBack(handlers, routers))) continue;
      await update();
      await runChecks();
      return true;
    }
    return false;
  }
  async function runSuite(suite: Proof): Promise<boolean> {
    const hasFaultyHandlers = await suite.putsBack(handlers);
    await update();
    return (await suite.putsBack(routers)) || hasFaultyHandlers;
  }
  await runChecks();
  while (proof && (await runSuite(proof)) && (await runChecks()));
  await routers.write(routers.units);
  return routers;
}

/** Puts back the units that can't be written. */
async function writable<Each extends Unit, Own extends Stage<Each>>(stage: Own & Stage<Each>): Promise<Own> {
  for (const unit of stage.units) {
    const file = stage.filesOf(unit).find(isReadOnly);
    if (file) stage.putBack.set(unit, blocker('readOnly', { file, line: 1 }));
  }
  for (const [unit, reason] of await findUnwritable<Each>(stage)) stage.putBack.set(unit, reason);
  return stage;
}

/** Finds the handlers or routers on which a rewrite pass throws, each with the error and where it was thrown. */
export function findUnwritable<Each extends Unit>(
  stage: Pick<Stage<Each>, 'units' | 'rewrite' | 'filesOf'>,
): Promise<PutBack<Each>> {
  return findFaulty(stage.units, async (kept, group) => {
    try {
      return void stage.rewrite([...kept, ...group]);
    } catch (error) {
      if (!(error instanceof RewriteError)) throw error;
      const [place = ''] = /[\w-]+\.[jt]s:\d+/.exec((error.cause as Error).stack?.split('\n    at ')[1] ?? '') ?? [];
      const suspects = new Set(group.filter((unit) => stage.filesOf(unit).includes(error.file)));
      return { reason: 'ourFault', detail: `${error.message} (${place})`, suspects };
    }
  });
}
