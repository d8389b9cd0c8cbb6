// Starts the apps that are named on the command line. Each name is a module or a URL.
import { launchesFor } from '../../app/module-place';
import { ModuleSide } from '../../app/module-side';
import { note } from '../../terminal/outcome';
import type { Side } from '../../app/side';
import { isUrl, UrlSide } from './url-side';

const READS = ['GET', 'HEAD', 'OPTIONS'];

/** Whether to skip a request. If a write can't go to a URL it goes to no side, or later responses would differ. */
export function isSkipped(method: string, names: string[], { writes }: { writes?: boolean }): boolean {
  return names.some(isUrl) && !writes && !READS.includes(method);
}

/** Starts the old side, the new one and any baselines. */
export async function startSides(names: string[], timeout: number): Promise<Side[]> {
  const launches = launchesFor(names.filter((name) => !isUrl(name)));
  const places = names.map((name) => launches.find((launch) => launch.name === name) ?? name);
  const [older, newer] = places.map((place) => (typeof place === 'string' ? place : place.file));
  if (older === newer) note('Both sides are the same app, so this can only show where it differs from itself.');

  // In turn, since two apps that start at once may both migrate one test database.
  const sides: Side[] = [];
  for (const place of places)
    sides.push(typeof place === 'string' ? new UrlSide(place) : await ModuleSide.start(place, timeout));
  return sides;
}
