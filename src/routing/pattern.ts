// Parses and checks the urls of routes and branches, at set-up.
import { setupError, shown } from '../errors/setup-error';

/** One segment of a url: a literal, or the name of a param. */
export interface Segment {
  text: string;
  isParam: boolean;
}

/** A parsed url. A trailing slash is kept apart, because only strict routing counts it. */
export interface Pattern {
  segments: Segment[];
  wild: boolean;
  trailingSlash: boolean;
}

const EXPRESS_SYNTAX = /:[A-Za-z_$"]|[*+(){}[\]|^\\]/;
const KEEP_PATH = 'To keep an Express path, leave the route in Express and give it toHandler(actions).';

/** Joins a branch's url and its child's url. */
export function joinUrls(base: string, url = '/'): string {
  if (url === '/') return base;
  return (base.endsWith('/') ? base.slice(0, -1) : base) + url;
}

/** Rejects a url that can't be joined to its parent's url. */
export function checkUrl(url: unknown, where: string): asserts url is string | undefined {
  if (url === undefined || (typeof url === 'string' && url.startsWith('/'))) return;
  const fix =
    typeof url === 'string' ? `Write ${shown(`/${url}`)}.` : `Give each path a route of its own. ${KEEP_PATH}`;
  throw setupError('ARBOR_BAD_URL', where, `url must be a string that starts with "/", not ${shown(url)}. ${fix}`);
}

/** Parses a full url, or throws a set-up error that says what is wrong. */
export function parsePattern(url: string, where: string): Pattern {
  const refuse = (problem: string): Error => setupError('ARBOR_BAD_URL', where, problem);
  const parts = url.slice(1).split('/');
  const endsInSlash = parts.at(-1) === '';
  if (endsInSlash) parts.pop();
  const wild = parts.at(-1) === '**';
  if (wild) parts.pop();

  const names = wild ? ['wild'] : [];
  const segments = parts.map((part): Segment => {
    if (part === '') throw refuse('the url has an empty segment. Remove one slash of "//".');
    if (part === '**')
      throw refuse('"/**" takes the rest of the path, so it must come last. Use ":name" for one segment.');
    if (!part.startsWith(':')) {
      if (/[?#]/.test(part))
        throw refuse(`a path has no "?" or "#". Remove it, and read the query from url.searchParams. ${KEEP_PATH}`);
      return { text: part, isParam: false };
    }
    const name = part.slice(1);
    if (!/^[A-Za-z_]\w*$/.test(name) || name === '__proto__') {
      throw refuse(
        `"${part}" is not a param. A param is a whole segment named with letters, digits and "_", such as ` +
          '":orderId". Check its format in an action, and write two routes for an optional one. ' +
          KEEP_PATH,
      );
    }
    if (names.includes(name)) throw refuse(`the param "${name}" appears twice. Rename one.`);
    names.push(name);
    return { text: name, isParam: true };
  });
  return { segments, wild, trailingSlash: endsInSlash && !wild && segments.length > 0 };
}

/** Why a valid pattern probably doesn't do what its author meant. */
export function patternWarning({ segments }: Pattern): string | undefined {
  for (const { text } of segments) {
    if (text.startsWith('*'))
      return `"${text}" is a literal here. Write "/**" to match the rest of a path. ${KEEP_PATH}`;
    if (EXPRESS_SYNTAX.test(text)) return `"${text}" is a literal here, and a pattern to Express. ${KEEP_PATH}`;
    if (/[^\x21-\x7e]/.test(text)) {
      return `clients send "${text}" percent-encoded, and a literal is never decoded. Write it percent-encoded.`;
    }
  }
  return undefined;
}

/** Whether some path could start with both patterns. */
export function overlap(one: Pattern, other: Pattern): boolean {
  return one.segments.every(({ text, isParam }, at) => {
    const theirs = other.segments[at];
    return !theirs || isParam || theirs.isParam || text.toLowerCase() === theirs.text.toLowerCase();
  });
}
