import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { Ex, type ServerEx } from '../errors/ex';
import { unknownToEx } from '../errors/unknown-to-ex';
import type { Query, RouteLabel } from '../model/bundle';
import type { Route } from '../model/compile';
import { expressRoute } from './express-route';
import type { Arrival, Entry, Failure, Host, HostOptions, HostRequest, LeaveSignal, Next } from './host';
import type { ResponseMethods, Sender, Ways } from './host';

const ARBOR_WAYS: Ways = { nextGoesOn: false, addsDefaults: true, keepsErrors: false, ownsBody: false };
const NO_METHODS: ResponseMethods = { answering: [], holding: [] };

/** A request and response as the host handed them over. */
interface Handed {
  target: string;
  params: HostRequest['params'];
  route: unknown;
  routerNext: Next | undefined;
  /** Noted only once something could change them. */
  response: { statusCode: number; headers: OutgoingHttpHeaders } | undefined;
}

/** node:http, which adds nothing to a request and has nothing after Arbor. The other hosts build on it. */
export class NodeHost implements Host {
  // Declared only: fields with initializers are slow in a class that has subclasses.
  declare readonly req: HostRequest;
  declare readonly res: ServerResponse;
  declare readonly next: Next | undefined;
  declare readonly entry: Entry;
  declare readonly handed: Handed;
  declare protected readonly options: HostOptions;

  constructor({ req, res, next, entry }: Arrival, options: HostOptions, handed?: Handed) {
    this.req = req;
    this.res = res;
    this.next = next;
    this.entry = entry;
    this.handed = handed ?? {
      target: req.originalUrl ?? req.url ?? '/',
      params: req.params,
      route: req.route,
      routerNext: req.next,
      response: undefined,
    };
    this.options = options;
  }

  get target(): string {
    return this.handed.target;
  }

  get ways(): Ways {
    return ARBOR_WAYS;
  }

  get responseMethods(): ResponseMethods {
    return NO_METHODS;
  }

  query(): Query | undefined {
    return this.req.query;
  }

  params(): Record<string, string> {
    const { params } = this.handed;
    return params ? { ...params } : {};
  }

  label({ method, url }: Route): RouteLabel | undefined {
    return this.entry === 'handler' ? undefined : { method, url };
  }

  methods(): string[] | undefined {
    return undefined;
  }

  lend(route: Route | undefined, params: Record<string, string>): void {
    const { req } = this;
    req.originalUrl ??= this.target;
    req.params = params;
    if (route && this.entry === 'tree') req.route = expressRoute(route);
  }

  takeBack(): Record<string, string> | undefined {
    return this.req.params;
  }

  sender(): Sender | undefined {
    return undefined;
  }

  toEx(thrown: unknown): ServerEx {
    return unknownToEx(thrown);
  }

  brokenParam(name: string, _value: string): Error {
    return Ex.BadRequest(`The param "${name}" has a broken percent-escape`);
  }

  answersOptions(): boolean {
    return false;
  }

  takesErrors(): boolean {
    return false;
  }

  show(_route: Route | undefined, _params: Record<string, string>): void {}
  remember(): void {}
  claimNext(_next: Next): void {}
  enterPrefix(_path: string, _length: number): void {}
  answerOptions(_methods: readonly string[]): void {}
  fallThrough(_signal?: LeaveSignal): void {}
  forward(_failure: Failure): void {}
}
