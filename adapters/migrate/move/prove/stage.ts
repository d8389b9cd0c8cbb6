import type { MovedRoute } from '../../recording/spool';
import type { At, Blocker, Reason } from '../analyse/handlers/reasons';
import type { Maker } from '../analyse/values/origins';
import type { Editor } from '../edit/editor';
import type { Texts } from '../edit/format';
import type { Position } from '../project/nodes';
import type { Project } from '../project/project';

/** A handler or a router: the smallest thing that is rewritten or reverted. */
export type Unit = Position;

/** Why a check has failed with some units moved, and which of them are likely at fault. */
export interface Fault<Each> {
  reason: Extract<Reason, 'ourFault' | 'failed' | 'changed' | 'typeError' | 'lintError'>;
  detail: string;
  /** Where it shows, if that is in a file which `move` has not edited. */
  at?: At;
  suspects: Set<Each>;
}

/** The units that a check has reverted, each with the reason. */
export type PutBack<Each> = Map<Each, Blocker>;

/** The reason for a unit that a fault is blamed on. */
export function blame(unit: Unit, { reason, detail, at = unit }: Omit<Fault<Unit>, 'suspects'>): Blocker {
  return { reason, at, detail };
}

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
    protected readonly editor: Editor,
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

  /** Returns a lookup from a recorded route or guard to its unit, and to the part of the unit that was reached. */
  abstract behind(
    seen: MovedRoute[],
    maker: Maker,
  ): (site: MovedRoute | undefined) => { unit: Each; reached: object }[];

  protected abstract textsWith(units: Each[]): Texts;
}
