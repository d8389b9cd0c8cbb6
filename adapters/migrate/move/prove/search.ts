import { blame, type Fault, type PutBack, type Unit } from './stage';

/** Tries the units that have passed and a group of others together. */
export type Attempt<Each> = (kept: Each[], group: Each[]) => Promise<Fault<Each> | undefined>;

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
