// Guesses from a function's source text whether it calls `next()`, since `status` never runs a handler.

/** Whether a function passes the request on, as far as its source shows. */
export type CallsNext = 'yes' | 'no' | 'maybe';

const known = new Map<string, CallsNext>();

/** Tells a guard from a handler. Both may take `next`, but a handler gives it only errors. */
export function callsNext(handler: unknown): CallsNext {
  if (typeof handler !== 'function') return 'no';
  const source = String(handler);
  // A wrapper that takes `...args` hides all.
  if (handler.length < 3) return /^[^)]*\.\.\.\w+\)|\barguments\b/.test(source) ? 'maybe' : 'no';
  if (!known.has(source)) known.set(source, bySource(source));
  return known.get(source)!;
}

function bySource(source: string): CallsNext {
  const [, res, next, body] = /^[^(]*\(\s*[\w$]+\s*,\s*([\w$]+)\s*,\s*([\w$]+)\s*\)([^]*)/.exec(source) ?? [];
  if (!body) return 'maybe';
  const word = (name: string): string => `(?<![\\w$.])${name.replaceAll('$', '\\$')}(?![\\w$])`;
  const has = (pattern: string): boolean => new RegExp(pattern).test(body);
  if (has(`${word(next)}\\s*\\(\\s*(?:\\)|['"]route|[^;\\n]*(?:\\b(?:undefined|null|void)\\b|&&))`)) return 'yes';
  const isHandedOn = has(`(?<!catch\\(\\s*)${word(next)}(?!\\s*\\()`);
  return isHandedOn || !(has(word(res)) || has(word(next))) ? 'maybe' : 'no';
}
