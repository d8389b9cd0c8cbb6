import { isThenable, mayGoUnawaited } from '../errors/may-go-unawaited';
import type { Exchange } from './exchange';

const seeded = new WeakSet<Exchange>();

/** Gives `context` its first contents, once for a request. */
export function seedContext(exchange: Exchange): void {
  const { mount, parts } = exchange;
  if (!mount.options.context || seeded.has(exchange)) return;
  seeded.add(exchange);
  Object.assign(parts.context, synchronous(mount.options.context(parts.req, parts.res), 'context'));
}

/** The result of an option's function. A promise is truthy and has no keys, so it would turn a flag on in silence. */
export function synchronous<T>(value: T, option: string): T {
  if (!isThenable(value)) return value;
  void mayGoUnawaited(Promise.resolve(value));
  throw new TypeError(`The "${option}" option returned a promise. Do async work in middleware before the mount`);
}
