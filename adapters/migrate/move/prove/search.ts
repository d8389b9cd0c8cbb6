import type { Unit } from '../rewrite/run-passes';
import type { Fault } from './stage';

/** Tries the units that have passed and a group of others together. */
export type Attempt<Each> = (kept: Each[], group: Each[]) => Promise<Fault<Each> | undefined>;

/** Finds the units that make a check fail, and gives each its reason. Gives the others. */
export async function putBackFaulty<Each extends Unit>(units: Each[], attempt: Attempt<Each>): Promise<Each[]> {
  const kept: Each[] = [];
  async function settle(group: Each[]): Promise<void> {
    const fault = await attempt(kept, group);
    if (!fault) return void kept.push(...group);
    const [{ file, line }] = group;
    if (group.length === 1)
      return void (group[0].left = { reason: fault.reason, at: { file, line }, detail: fault.detail });
    const [clear, suspect] = [false, true].map((is) => group.filter((unit) => fault.suspects.has(unit) === is));
    const half = Math.ceil(group.length / 2);
    const parts = clear.length > 0 && suspect.length > 0 ? [clear, suspect] : [group.slice(0, half), group.slice(half)];
    for (const part of parts) await settle(part);
  }
  if (units.length > 0) await settle(units);
  return units.filter(({ left }) => !left);
}
