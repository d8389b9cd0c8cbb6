// The two stages of a move, handlers and then routers. A check can have any part of a stage written, or put back.
import type { MovedRoute } from '../../recording/spool';
import { analyseBranches } from '../analyse/analyse';
import type { Movable } from '../analyse/handlers/handlers';
import type { RouterPlan } from '../analyse/routers/branches';
import { makerNamed } from '../analyse/routers/controllers';
import type { Maker } from '../analyse/values/origins';
import { Alignment } from '../edit/alignment';
import type { Editor } from '../edit/editor';
import { lineStarts } from '../edit/spans';
import type { Texts } from '../edit/workspace';
import { endOf, identifierOf, lineOf, nodesIn, type Span } from '../project/nodes';
import type { Project } from '../project/project';
import { parseTree } from '../project/source';
import { filesOfRouter, rewriteHandlers, rewriteRouters } from '../rewrite/rewrite';
import { filesOf } from '../rewrite/to-action';
import { toHandlers, toRouters, type Attribution, type Site } from './attribute';
import { sameGuards } from './guards';
import type { PutBack, Unit } from './search';

/** A set of handlers or routers to rewrite and check. Each of them can be reverted on its own. */
export abstract class Stage<Each extends Unit> {
  abstract readonly noun: string;
  readonly putBack: PutBack<Each> = new Map();
  /** The handlers, guards and routes that the suite has reached. */
  proven = new Set<object>();
  /** The guards that it has seen refuse a request. */
  refusing = new Set<object>();
  /** The units that were last written. */
  protected written: Each[] = [];
  private last: { units: Each[]; texts: Texts } | undefined;

  constructor(
    readonly project: Project,
    readonly editor: Editor,
    private readonly all: Each[],
  ) {}

  /** Those that have not been put back. */
  get units(): Each[] {
    return this.all.filter((unit) => !this.putBack.has(unit));
  }

  /** The new text of each file, with just these moved. It throws a `RewriteError` at a fault of ours. */
  rewrite(units: Each[]): Texts {
    const isSame = units.length === this.last?.units.length && this.last.units.every((unit, at) => unit === units[at]);
    if (!this.last || !isSame) this.last = { units, texts: this.textsWith(units) };
    return this.last.texts;
  }

  /** Writes those texts to the user's files. */
  async write(units: Each[]): Promise<void> {
    this.written = units;
    await this.editor.write(this.rewrite(units));
  }

  /** The files that a unit's change is in. */
  abstract filesOf(unit: Each): string[];

  /** Tells which of its units each of some recorded routes or guards belongs to. */
  abstract behind(seen: MovedRoute[], maker: Maker): Attribution<Each>;

  protected abstract textsWith(units: Each[]): Texts;
}

/** The first stage of a move: rewrites handlers, and traces a failed check back to the handler that caused it. */
export class HandlerStage extends Stage<Movable> {
  readonly noun = 'handler';
  readonly filesOf = filesOf;
  private readonly alignments = new Map<string, { text: string; alignment: Alignment }>();

  /** The handler whose code is in a line of a file as it is now written. */
  atLine(file: string, line: number): Movable | undefined {
    const starts = lineStarts(this.editor.workspace.texts.get(file) ?? '');
    return this.before(file, starts[line] ?? Infinity);
  }

  behind(seen: MovedRoute[], maker: Maker): Attribution<Movable> {
    return toHandlers(this.project, seen, (file) => this.sitesIn(file, maker));
  }

  protected textsWith(units: Movable[]): Texts {
    return rewriteHandlers(this.project, units);
  }

  /** A file's calls of `toHandler` or `toMiddleware`, in order. */
  private sitesIn(file: string, maker: Maker): Site[] {
    const text = this.editor.workspace.texts.get(file);
    if (text === undefined) return [];
    return nodesIn(parseTree(file, text)).flatMap((node) => {
      if (node.type !== 'CallExpression' || makerNamed(identifierOf(node.callee)) !== maker) return [];
      // A hoisted function gets its `toHandler` at each use of its name.
      const name = identifierOf(node.arguments[0]);
      const named = name && this.written.find((each) => each.file === file && each.name === name);
      return { line: lineOf(node), handler: named || this.before(file, endOf(node)) };
    });
  }

  /** The handler whose function or route argument has the last old word before a position of the new text. */
  private before(file: string, position: number): Movable | undefined {
    const text = this.editor.workspace.texts.get(file);
    if (text === undefined) return undefined;
    const known = this.alignments.get(file);
    const alignment = known?.text === text ? known.alignment : new Alignment(text, this.project.text(file));
    this.alignments.set(file, { text, alignment });
    const old = alignment.previous(position) ?? -1;
    const has = (each: { file: string }, { start, end }: Span): boolean =>
      each.file === file && start <= old && old < end;
    return this.units.findLast((unit) => has(unit, unit) || unit.routeArgs.some((each) => has(each, each.span)));
  }
}

/** The second stage of a move: rewrites routers. It reads the first stage's output, before any formatting. */
export class RouterStage extends Stage<RouterPlan> {
  readonly noun = 'router';
  readonly filesOf = filesOfRouter;
  /** The verdicts on all routers, also on those that can't move. */
  readonly plans: RouterPlan[];
  readonly handlers: Movable[];
  private readonly moved: Texts;

  constructor(stage: HandlerStage) {
    const moved = stage.rewrite(stage.units);
    const project = stage.project.withTexts(moved);
    const routers = analyseBranches(project, stage.editor.options);
    const movable = routers.filter(({ left }) => !left);
    super(project, stage.editor, movable);
    [this.plans, this.handlers, this.moved] = [routers, stage.units, moved];
  }

  behind(seen: MovedRoute[]): Attribution<RouterPlan> {
    return toRouters(this.project, seen, this.written);
  }

  protected textsWith(units: RouterPlan[]): Texts {
    return new Map([...this.moved, ...rewriteRouters(this.project, units, sameGuards, this.handlers)]);
  }
}
