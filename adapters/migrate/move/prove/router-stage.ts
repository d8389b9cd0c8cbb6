import { addTo } from '../../lists/groups';
import { fileOf } from '../../recording/spool';
import type { Movable } from '../analyse/handlers/handlers';
import type { Branches, RouterPlan } from '../analyse/routers/branches';
import type { Controller } from '../analyse/routers/controllers';
import type { RoutePlan } from '../analyse/routers/route-plan';
import type { Listing } from '../analyse/values/facts';
import { Editor } from '../edit/editor';
import type { Texts } from '../edit/format';
import { Project } from '../project/project';
import { rewriteRouters } from '../rewrite/rewrite-routers';
import { sourceOf } from './attribute';
import { sameGuards } from './guards';
import { HandlerStage } from './handler-stage';
import { Stage } from './stage';
/** Routers as what is proven. They are found in the texts that have the handlers moved, which no tool has seen. */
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

  behind(): ReturnType<Stage<RouterPlan>['behind']> {
    return (route) => {
      const file = route && sourceOf(this.project, fileOf(route.site));
      const isIt = ({ method, paths }: RoutePlan): boolean =>
        method === route?.method && paths.includes(route.url ?? '');
      const found = this.written
        .filter((unit) => unit.file === file)
        .flatMap((unit) =>
          unit.runs.flatMap(({ routes }) => routes.filter(isIt)).map((own) => ({ unit, reached: own })),
        );
      return new Set(found.map(({ unit }) => unit)).size === 1 ? found.slice(0, 1) : [];
    };
  }

  protected textsWith(units: RouterPlan[]): Texts {
    return new Map([
      ...this.moved,
      ...rewriteRouters(this.project, units, this.controllers, sameGuards, this.handlers),
    ]);
  }
}
