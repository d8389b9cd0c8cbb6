import { parsePattern, patternWarning } from '../../../src/internal';

/** Whether no Arbor url is equivalent to an Express path, so that the route can migrate only with `toHandler`. */
export function needsExpress(path: unknown): boolean {
  if (typeof path !== 'string' || !path.startsWith('/')) return true;
  try {
    return patternWarning(parsePattern(path, '')) !== undefined || path.endsWith('/**');
  } catch {
    return true;
  }
}
