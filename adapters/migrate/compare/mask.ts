// Keeps credentials out of reports, which often end up in CI logs.
import { hasFields } from '../../../src/internal';
import { decoded, JWT, readJwt } from './diff/tokens';

const SECRET_HEADER = /^(?:set-cookie|cookie|(?:proxy-)?authorization|x-api-key|x-[\w-]*token)$/i;
const SECRET_FIELD = /(?:token|secret|password|passwd|api_?key|authorization)$/i;
const COOKIE_ATTRIBUTE =
  /^\s*(?:(?:max-age|expires|domain|path|samesite|priority)\s*=|(?:httponly|secure|partitioned)\s*$)/i;
const MASK = '***';
// A shorter value, such as the "1" of a consent cookie, would be found all over the output.
const SHORTEST_SEARCHED = 6;

/** Collects the cookie and authorization values of a run and masks them in output, also where a body repeats them. */
export class Mask {
  private readonly secrets = new Set<string>();
  /** The lengths of the secrets that start alike, longest first, so that a search doesn't grow with their number. */
  private readonly lengths = new Map<string, number[]>();

  /** A header's value, or the mask in its place. */
  header(name: string, value: unknown): unknown {
    return value !== undefined && SECRET_HEADER.test(name) ? MASK : this.value(value);
  }

  /** A JSON value with every known secret replaced. */
  value<T>(value: T): T {
    const clean = (item: unknown): unknown => {
      if (typeof item === 'string') return this.text(withoutJwts(item));
      if (Array.isArray(item)) return item.map(clean);
      return hasFields(item)
        ? Object.fromEntries(Object.entries(item).map(([key, child]) => [clean(key), this.field(key, child)]))
        : item;
    };
    return clean(value) as T;
  }

  /** Masks the value of a field, whose name may say that it is a secret. */
  field(name: string, value: unknown): unknown {
    return typeof value === 'string' && SECRET_FIELD.test(name.replace(/\W+$/, '')) && !JWT.test(value)
      ? MASK
      : this.value(value);
  }

  /** Notes the secrets in a header, if it is one that has any. */
  learn(name: string, header: unknown): void {
    if (!SECRET_HEADER.test(name)) return;
    for (const text of [header].flat().map(String)) {
      // A test may send a whole Set-Cookie value back, whose attributes are no secrets.
      const pairs = text
        .split(';', name === 'set-cookie' ? 1 : undefined)
        .filter((pair, at) => at === 0 || !COOKIE_ATTRIBUTE.test(pair));
      const values = name.endsWith('cookie')
        ? pairs.map((pair) => pair.slice(pair.indexOf('=') + 1))
        : [text.replace(/^\w+ +/, '')];
      for (const value of [...values, ...values.map(decoded)]) this.add(value);
    }
  }

  private add(secret: string): void {
    if (secret.length < SHORTEST_SEARCHED) return;
    this.secrets.add(secret);
    const start = secret.slice(0, SHORTEST_SEARCHED);
    this.lengths.set(
      start,
      [...new Set([...(this.lengths.get(start) ?? []), secret.length])].sort((a, b) => b - a),
    );
  }

  private text(text: string): string {
    let masked = '';
    let from = 0;
    for (let at = 0; this.secrets.size > 0 && at <= text.length - SHORTEST_SEARCHED; at++) {
      const length = this.lengths
        .get(text.slice(at, at + SHORTEST_SEARCHED))
        ?.find((each) => this.secrets.has(text.slice(at, at + each)));
      if (!length) continue;
      // One secret may start inside another.
      if (at >= from) masked += text.slice(from, at) + MASK;
      from = Math.max(from, at + length);
    }
    return masked + text.slice(from);
  }
}

// Its claims say what has changed, and are no credential without the signature.
function withoutJwts(text: string): string {
  return text.replace(new RegExp(JWT, 'g'), (token) => MASK + (JSON.stringify(readJwt(token)) ?? ''));
}
