// Finds which handlers or routers make a check fail.
import type { At, Blocker, Reason } from '../analyse/handlers/reasons';
import type { Position } from '../project/nodes';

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

/** Tries the units that have passed and a group of others together. */
type Attempt<Each> = (kept: Each[], group: Each[]) => Promise<Fault<Each> | undefined>;

/** Bisects the handlers or routers to find those that make a check fail. */
export async function findFaulty<Each extends Unit>(units: Each[], attempt: Attempt<Each>): Promise<PutBack<Each>> {
  let kept: Each[] = [];
  const faulty: PutBack<Each> = new Map();
  async function search(group: Each[]): Promise<void> {
    const fault = await attempt(kept, group);
    if (!fault) return void (kept = [...kept, ...group]);
    if (group.length === 1) return void faulty.set(group[0], blame(group[0], fault));
    const [clear, suspect] = [false, true].map((is) => group.filter((unit) => fault.suspects.has(unit) === is));
    const half = Math.ceil(group.length / 2);
    const parts = clear.length > 0 && suspect.length > 0 ? [clear, suspect] : [group.slice(0, half), group.slice(half)];
    for (const part of parts) await search(part);
  }
  if (units.length > 0) await search(units);
  return faulty;
}
