import { Ex } from '../errors/ex';
import { MAX_JSON_DEPTH } from './limits';

/** Parses JSON text, or throws a 400. */
export function parseJson(text: string): unknown {
  if (text === '') return {};
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw Ex.BadRequest(`The body is not valid JSON: ${(error as Error).message}`);
  }
  // Each level takes two characters, so a short text can't be too deep.
  if (text.length > 2 * MAX_JSON_DEPTH) checkDepth(value);
  return value;
}

/** Refuses a value that is nested past the limit. */
export function checkDepth(value: unknown, depth = 1): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > MAX_JSON_DEPTH)
    throw Ex.BadRequest(`The JSON body is nested deeper than the limit of ${MAX_JSON_DEPTH} levels`);
  for (const child of Array.isArray(value) ? value : Object.values(value)) checkDepth(child, depth + 1);
}
