// A unit test calls a moved handler with a hand-made `res`. That gets only the calls which the old handler made.
import { isThenable, synchronous } from '../errors/promises';
import type { HostRequest, Next } from '../hosts/host';
import { HandlerHost } from '../hosts/route-hosts';
import type { Bundle } from '../model/bundle';
import type { Route } from '../model/compile';
import type { Action } from '../model/tree';
import { seedContext } from '../pipeline/bundle';
import { Exchange } from '../pipeline/exchange';
import type { Mount } from '../pipeline/mount';
import { announce } from '../pipeline/recovery';
import { isReply, Reply } from '../response/reply';
import { isData } from '../response/send-value';
import { snapshotOf, valueFor } from '../response/snapshot';

type Methods = Record<string, (...args: unknown[]) => unknown>;

/** Runs a handler's actions. It answers at once if they do, and otherwise gives a promise. */
export function callDirectly(mount: Mount, route: Route, req: unknown, res: unknown, next: Next | undefined): unknown {
  // A handler that is called with a bundle acts as its actions.
  if (res === undefined && 'getBody' in Object(req)) return firstValue(route.actions, req as Bundle);

  const host = new HandlerHost((req ?? {}) as HostRequest, res as Bundle['res'], next);
  const exchange = new Exchange(mount, host);
  exchange.route = route;
  // As own values, which keeps the watch from wrapping the test's spies.
  Object.assign(exchange.parts, { req, res, params: host.params() });

  const answer = (value: unknown): unknown => {
    if (value === undefined || value === res || (!isReply(value) && hasAnswered(res))) return value;
    const reply = isReply(value)
      ? value
      : isData(value) && !ArrayBuffer.isView(value)
        ? Reply.json(value)
        : Reply.send(value);
    if (reply.kind !== 'next') return send(reply, res as Methods, exchange.output().request);
    if (next) return next(...given(reply.signal));
    if (reply.signal) throw reply.signal;
  };
  const fail = (error: unknown): void => {
    announce(exchange, error);
    if (!next) throw error;
    next(error);
  };
  try {
    const { when } = mount.options;
    if (when && next && !synchronous(when(host.req), 'when')) return next();
    seedContext(exchange);
    const value = firstValue(route.actions, exchange.bundle);
    return isThenable(value) ? Promise.resolve(value).then(answer).then(undefined, fail) : answer(value);
  } catch (error) {
    return fail(error);
  }
}

function firstValue([action, ...rest]: readonly Action[], bundle: Bundle): unknown {
  const result = action(bundle);
  if (rest.length === 0) return result;
  const goOn = (value: unknown): unknown => {
    const isNext = isReply(value) && value.kind === 'next' && !value.signal;
    return value === undefined || isNext || value === bundle.res ? firstValue(rest, bundle) : value;
  };
  return isThenable(result) ? Promise.resolve(result).then(goOn) : goOn(result);
}

/** Whether an action has answered by itself, as far as Jest's spies, sinon's or a fake response show. */
function hasAnswered(res: unknown): boolean {
  const own = Object(res) as Record<string, { called?: boolean; mock?: { calls: unknown[] } } | undefined>;
  const wasCalled = (name: string): boolean => Boolean(own[name]?.called || own[name]?.mock?.calls.length);
  return (
    Boolean(own.headersSent) ||
    ['json', 'jsonp', 'send', 'sendStatus', 'end', 'redirect', 'render', 'sendFile'].some(wasCalled)
  );
}

// A spy tells `send()` from `send(undefined)`.
const given = (value: unknown): unknown[] => (value === undefined ? [] : [value]);

function send(reply: Reply, res: Methods, request: number): unknown {
  const { kind, status, headers = {} } = reply;
  for (const [name, value] of Object.entries(headers)) if (value !== undefined) res.set(name, value);
  if (kind === 'sendStatus') return res.sendStatus(status);
  if (kind === 'redirect') return res.redirect(...given(status), reply.url);

  // A stub of `status` may give `res`, an object of its own, or nothing.
  const chained = status === undefined ? res : (res.status(status) as Partial<Methods> | undefined);
  const target = chained?.[kind] ? (chained as Methods) : res;
  const held = kind === 'render' ? reply.locals : reply.body;
  const snapshot = snapshotOf(reply, held, request);
  const args = given(snapshot ? valueFor(snapshot) : held);
  return kind === 'render' ? target.render(reply.view, ...args) : target[kind](...args);
}
