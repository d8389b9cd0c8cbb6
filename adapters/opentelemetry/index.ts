import { traceChannel, type Trace } from '../../src/internal';
import { Observation } from './observation';

const observations = new WeakMap<object, Observation>();
let users = 0;

function onTrace(message: unknown): void {
  const news = message as Trace;
  if (!news.host) return;
  try {
    let observation = observations.get(news.req);
    if (!observation) observations.set(news.req, (observation = new Observation(news.req, news.host.res)));
    observation.note(news, news.host);
  } catch (error) {
    // A subscriber's throw would be an uncaught exception.
    (news.route ?? news.mount.table.root).log.error(error, 'instrument()');
  }
}

/**
 * Gives the server span of OpenTelemetry or Sentry its route and its 5xx errors. Returns a function that undoes it.
 * @example
 * const stop = instrument(); // once OpenTelemetry or Sentry is set up
 */
export function instrument(): () => void {
  // However often it is called, each error is reported once.
  if (users++ === 0) traceChannel.subscribe(onTrace);
  let isOn = true;
  return () => {
    if (isOn && --users === 0) traceChannel.unsubscribe(onTrace);
    isOn = false;
  };
}
