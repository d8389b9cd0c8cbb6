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

/** Bisects the units to find those that make a check fail. `attempt` tries a group with those that have passed. */
export async function findFaulty<Each extends Unit>(
  units: Each[],
  attempt: (kept: Each[], group: Each[]) => Promise<Fault<Each> | undefined>,
): Promise<PutBack<Each>> {
  let kept: Each[] = [];
  const faulty: PutBack<Each> = new Map();
  async function search(group: Each[]): Promise<void> {
    const fault = await attempt(kept, group);
    if (!fault) return void (kept = [...kept, ...group]);
    const { reason, detail, at = group[0] } = fault;
    if (group.length === 1) return void faulty.set(group[0], { reason, detail, at });
    const [clear, suspect] = [false, true].map((is) => group.filter((unit) => fault.suspects.has(unit) === is));
    const half = Math.ceil(group.length / 2);
    const parts = clear.length > 0 && suspect.length > 0 ? [clear, suspect] : [group.slice(0, half), group.slice(half)];
    for (const part of parts) await search(part);
  }
  if (units.length > 0) await search(units);
  return faulty;
}
