// A unit test calls a moved handler with a hand-made `res`. That gets only the calls which the old handler made.
import { isThenable, synchronous } from '../errors/promises';
import { isRefusal } from '../errors/refusal';
import type { HostRequest, Next } from '../hosts/host';
import { HandlerHost } from '../hosts/route-hosts';
import type { Bundle } from '../model/bundle';
import type { Route } from '../model/compile';
import type { Action } from '../model/tree';
import { carryContext, seedContext } from '../pipeline/context';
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
  if (res === undefined && 'getBody' in Object(req)) {
    const bundle = req as Bundle;
    return firstValue(
      mount.isMiddleware ? route.actions.slice(0, -1) : route.actions,
      bundle,
      () => bundle.res?.writableEnded,
    );
  }

  const host = new HandlerHost((req ?? {}) as HostRequest, res as Bundle['res'], next);
  const exchange = new Exchange(mount, host);
  exchange.route = route;
  const { response } = exchange;
  // An action that others follow may be a guard, and its answer must stop them.
  const shown = route.actions.length > 1 ? noticing(res, () => response.noteAnswer()) : res;
  // As own values, which keeps the watch from wrapping the test's spies.
  Object.assign(exchange.parts, { req, res: shown, params: host.params() });
  const isAnswered = (): boolean => Boolean(res && response.isAnswered);

  const answer = (value: unknown): unknown => {
    if (
      value === undefined ||
      value === shown ||
      (route.actions.length > 1 && isAnswered()) ||
      (!isReply(value) && hasAnswered(res))
    )
      return value;
    const reply = isReply(value)
      ? value
      : isData(value) && !ArrayBuffer.isView(value)
        ? Reply.json(value)
        : Reply.send(value);
    if (reply.kind !== 'next') return send(reply, res as Methods, exchange.output().request);
    carryContext(exchange);
    if (next) return next(...given(reply.signal));
    if (reply.signal) throw reply.signal;
  };
  const fail = (error: unknown): unknown => {
    if (isRefusal(error)) return answer(error.answer);
    announce(exchange, error);
    if (!next) throw error;
    return void next(error);
  };
  try {
    const { when } = mount.options;
    if (when && next && !synchronous(when(host.req), 'when')) return next();
    seedContext(exchange);
    const value = firstValue(route.actions, exchange.bundle, isAnswered);
    return isThenable(value) ? Promise.resolve(value).then(answer).then(undefined, fail) : answer(value);
  } catch (error) {
    return fail(error);
  }
}

function firstValue([action, ...rest]: readonly Action[], bundle: Bundle, isAnswered: () => boolean): unknown {
  const result = action?.(bundle);
  if (rest.length === 0) return result;
  const goOn = (value: unknown): unknown => {
    const isNext = isReply(value) && value.kind === 'next' && !value.signal;
    const isNothing = value === undefined || isNext || value === bundle.res;
    return isNothing && !isAnswered() ? firstValue(rest, bundle, isAnswered) : value;
  };
  return isThenable(result) ? Promise.resolve(result).then(goOn) : goOn(result);
}

const ANSWERING = [
  'json',
  'jsonp',
  'send',
  'sendStatus',
  'end',
  'redirect',
  'render',
  'sendFile',
  'download',
  'format',
];

/** A hand-made `res` that tells of each answer. The object that its `status` gives may be another, and tells too. */
function noticing(res: unknown, onAnswer: () => void): unknown {
  if (Object(res) !== res) return res;
  const proxy: unknown = new Proxy(res as Methods, {
    get(target, name: string) {
      const method = target[name];
      if (typeof method !== 'function') return method;
      return (...args: unknown[]) => {
        if (ANSWERING.includes(name)) onAnswer();
        const result = method.apply(target, args);
        return result === res ? proxy : name === 'status' ? noticing(result, onAnswer) : result;
      };
    },
  });
  return proxy;
}

/** Whether an action has answered by itself, as far as Jest's spies, sinon's or a fake response show. */
function hasAnswered(res: unknown): boolean {
  const own = Object(res) as Record<string, { called?: boolean; mock?: { calls: unknown[] } } | undefined>;
  const wasCalled = (name: string): boolean => Boolean(own[name]?.called || own[name]?.mock?.calls.length);
  return Boolean(own.headersSent) || ANSWERING.some(wasCalled);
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
