import type { RequestListener } from 'node:http';
import { hasFields, toListener, type Target } from '../../../src/internal';

const SECRET_HEADER = /^(?:set-cookie|cookie|(?:proxy-)?authorization|x-api-key|x-[\w-]*token)$/i;
const MASK = '***';
// A shorter value, such as the "1" of a consent cookie, would be found all over the output.
const SHORTEST_SEARCHED = 6;

/** Learns the cookie and authorization values of a run, to keep them out of its output, also where a body repeats them. */
export class Mask {
  private readonly secrets = new Set<string>();
  private longestFirst: string[] = [];

  /** The same app, with the headers that pass through it observed. */
  observe(target: Target): Target {
    const listener = toListener('compare', target);
    const observed: RequestListener = (req, res) => {
      for (const [name, value] of Object.entries(req.headers)) this.learn(name, value);
      res.once('finish', () => Object.entries(res.getHeaders()).forEach(([name, value]) => this.learn(name, value)));
      return listener(req, res);
    };
    // `router` is where compare looks for mounts.
    return Object.assign(observed, { router: listener });
  }

  /** A header's value, or the mask in its place. */
  header(name: string, value: unknown): unknown {
    return value !== undefined && SECRET_HEADER.test(name) ? MASK : this.value(value);
  }

  /** A JSON value with every known secret replaced. */
  value<T>(value: T): T {
    if (this.longestFirst.length < this.secrets.size)
      this.longestFirst = [...this.secrets].sort((a, b) => b.length - a.length);
    const clean = (item: unknown): unknown => {
      if (typeof item === 'string')
        return this.longestFirst.reduce((text, secret) => text.replaceAll(secret, MASK), item);
      if (Array.isArray(item)) return item.map(clean);
      return hasFields(item)
        ? Object.fromEntries(Object.entries(item).map(([key, child]) => [clean(key), clean(child)]))
        : item;
    };
    return clean(value) as T;
  }

  private learn(name: string, header: unknown): void {
    if (!SECRET_HEADER.test(name)) return;
    for (const text of [header].flat().map(String)) {
      const pairs = text.split(';', name === 'set-cookie' ? 1 : undefined);
      const values = name.endsWith('cookie')
        ? pairs.map((pair) => pair.slice(pair.indexOf('=') + 1))
        : [text.replace(/^\w+ +/, '')];
      for (const value of [...values, ...values.map(decoded)])
        if (value.length >= SHORTEST_SEARCHED) this.secrets.add(value);
    }
  }
}

function decoded(value: string): string {
  try {
    return decodeURIComponent(value);
  } catch {
    return value;
  }
}
