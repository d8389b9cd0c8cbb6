// A unit test may call a migrated handler with a mock `res` that has only a few spies. The pipeline then runs as usual,
// on a real response that forwards each call of an Express method to the mock.
import { IncomingMessage, ServerResponse } from 'node:http';
import { define } from '../errors/define';
import type { Method, Methods } from '../express/own-methods';
import type { HostRequest, Next } from '../express/router';
import { expressRules } from '../express/rules';
import { HandlerHost } from '../hosts/host';
import type { CompiledRoute } from '../model/compile';
import type { Mount } from '../pipeline/mount';
import { serve } from '../pipeline/serve';
import { Reply } from '../response/reply';

// Each kind of reply but `next` stands for a method that sends. Express has two more.
const SENDING_METHODS = [...Object.keys(Reply).filter((kind) => kind !== 'next'), 'jsonp', 'format'];

/** The unit test that has called a handler. */
export class MockHost extends HandlerHost {
  override readonly awaited: Promise<void>[] = [];
  private readonly restores: (() => void)[] = [];
  /** Returns the result of the handler's last call, as `return res.json(…)` would, or throws its error. */
  private result = (): unknown => undefined;

  constructor(
    req: HostRequest,
    mock: object,
    private readonly mockNext: Next | undefined,
  ) {
    super(req, new ServerResponse(new IncomingMessage(undefined as never)), (given) => this.returnToHost(given));
    this.resForActions = mock as ServerResponse;
    this.observe(mock as Methods);
    this.forwardTo(mock as Methods);
  }

  /** Runs a handler's actions: synchronously if they are all synchronous, and otherwise returning a promise. */
  serve(mount: Mount, route: CompiledRoute): unknown {
    // The mock stands for Express's response, whatever `compat` says.
    serve({ ...mount, rules: expressRules }, this, route, '/');
    return this.finish();
  }

  /** Leaves the test's `req` as it is. */
  override exposeRoute(): void {}

  override returnToHost(given: unknown): void {
    const returned = this.mockNext?.(...withoutUndefined([given]));
    this.result = () => {
      if (given && !this.mockNext) throw given;
      return returned;
    };
  }

  /** Waits for the running steps, and then restores the test's own spies. */
  private finish(): unknown {
    const step = this.awaited.shift();
    if (step) return step.then(() => this.finish());
    for (const restore of this.restores.reverse()) restore();
    return this.result();
  }

  /** Mirrors the mock's status and ending on the real response. A proxy of a spy still works as that spy. */
  private observe(mock: Methods): void {
    for (const name of [...SENDING_METHODS, 'status'].filter((each) => typeof mock[each] === 'function')) {
      const [spy, wasOwn] = [mock[name], Object.hasOwn(mock, name)];
      const apply = (_spy: Method, self: unknown, args: unknown[]): unknown => {
        const returned = spy.apply(self, args);
        if (name === 'status') {
          this.res.statusCode = args[0] as number;
          if (returned !== mock && Object(returned) === returned) this.observe(returned as Methods);
        } else if (name !== 'render' || typeof args.at(-1) !== 'function') {
          this.result = () => returned;
          define(this.res, 'writableEnded', true);
        }
        return returned;
      };
      Reflect.set(mock, name, new Proxy(spy, { apply }));
      this.restores.push(() => (wasOwn ? Reflect.set(mock, name, spy) : Reflect.deleteProperty(mock, name)));
    }
  }

  /** Adds Express's methods to the real response. Each one forwards to the mock. */
  private forwardTo(mock: Methods): void {
    const res = this.res as unknown as Methods;
    // A stub of `status` may return `res`, another object, or nothing.
    let chained: Partial<Methods> | undefined;
    const targetOf = (name: string): Methods => (chained?.[name] ? (chained as Methods) : mock);
    res.status = (status) => (chained = mock.status(status) as typeof chained);
    for (const name of [...SENDING_METHODS, 'set'])
      res[name] = (...args) => targetOf(name)[name](...withoutUndefined(args));
    // A mock need not have Node's own methods.
    res.end = (...args) => targetOf('end').end?.(...withoutUndefined(args));
    for (const name of ['getHeader', 'setHeader', 'write'].filter((each) => mock[each]))
      res[name] = mock[name].bind(mock);
  }
}

// Drops trailing `undefined` arguments, because a spy distinguishes `send()` from `send(undefined)`.
function withoutUndefined(args: unknown[]): unknown[] {
  return args.slice(0, args.findLastIndex((each) => each !== undefined) + 1);
}
