import { addTo, groupBy } from '../../lists/groups';
import { fileOf, type MovedRoute } from '../../recording/spool';
import type { Movable } from '../analyse/handlers/handlers';
import type { Branches, RouterPlan } from '../analyse/routers/branches';
import type { Controller } from '../analyse/routers/controllers';
import type { RoutePlan } from '../analyse/routers/route-plan';
import type { Listing } from '../analyse/values/facts';
import type { Editor } from '../edit/editor';
import type { Texts } from '../edit/format';
import type { Project } from '../project/project';
import { rewriteRouters } from '../rewrite/rewrite';
import { sourceOf } from './attribute';
import { sameGuards } from './guards';
import type { HandlerStage } from './handler-stage';
import { Stage } from './stage';

/** The second stage of a move: rewrites routers. It reads the first stage's output, before any formatting. */
export class RouterStage extends Stage<RouterPlan> {
  readonly noun = 'router';
  /** The verdicts on all routers, also on those that can't move. */
  readonly plans: RouterPlan[];
  readonly handlers: Movable[];
  private readonly moved: Texts;
  private readonly controllers: Controller[];
  private readonly freedIn = new Map<Listing, string[]>();

  constructor(stage: HandlerStage, editor: Editor, plan: (project: Project) => Branches) {
    const moved = stage.rewrite(stage.units);
    const project = stage.project.withTexts(moved);
    const { routers, controllers } = plan(project);
    super(
      project,
      editor,
      routers.filter(({ left }) => !left),
    );
    [this.plans, this.handlers, this.moved, this.controllers] = [routers, stage.units, moved, controllers];
    for (const { file, listings } of controllers) for (const listing of listings) addTo(this.freedIn, listing, file);
  }

  filesOf({ file, routes }: RouterPlan): string[] {
    return [
      ...new Set([file, ...routes.flatMap(({ listings }) => listings).flatMap((each) => this.freedIn.get(each) ?? [])]),
    ];
  }

  behind(seen: MovedRoute[]): ReturnType<Stage<RouterPlan>['behind']> {
    const runs = this.written.flatMap((unit) => unit.runs.map(({ routes }) => ({ unit, routes })));
    const planOf = (routes: RoutePlan[], { method, url = '' }: MovedRoute): RoutePlan | undefined =>
      routes.find((each) => each.method === method && each.paths.includes(url));
    // A call of `mount` is known by its file and all its routes, as two in one file may both have `GET /`.
    const runAt = new Map(
      [...groupBy(seen, ({ site }) => site)].map(([site, own]) => {
        const file = sourceOf(this.project, fileOf(site));
        const fits = ({ unit, routes }: (typeof runs)[number]): boolean =>
          unit.file === file &&
          routes.flatMap(({ paths }) => paths).length === own.length &&
          own.every((each) => planOf(routes, each));
        return [site, runs.filter(fits)];
      }),
    );
    return (route) => {
      const [run, ...others] = runAt.get(route?.site ?? '') ?? [];
      const reached = route && run && others.length === 0 && planOf(run.routes, route);
      return reached ? [{ unit: run.unit, reached }] : [];
    };
  }

  protected textsWith(units: RouterPlan[]): Texts {
    return new Map([
      ...this.moved,
      ...rewriteRouters(this.project, units, this.controllers, sameGuards, this.handlers),
    ]);
  }
}
