import type { ServerEx } from '../errors/ex';
import { viewAsEx } from '../errors/unknown-to-ex';
import { expressSender, sendLastAnswer, sendOptionsAnswer } from './express-answers';
import { appOf } from './express-app';
import { ExpressHost } from './express-host';
import { errorForNext, type Failure, type LeaveSignal, type Sender, type Ways } from './host';

const EXPRESS_WAYS: Ways = { nextGoesOn: true, addsDefaults: false, keepsErrors: true, ownsBody: true };

/** `compat`: Express does the work wherever it can. What needs an Express app has no effect without one. */
export class CompatHost extends ExpressHost {
  override get ways(): Ways {
    return EXPRESS_WAYS;
  }

  /** The status and headers that were set go on with the request. */
  override remember(): void {}

  override sender(): Sender | undefined {
    return expressSender(this.res, this.options.etag);
  }

  override toEx(thrown: unknown): ServerEx {
    return viewAsEx(thrown);
  }

  override brokenParam(name: string, value: string): Error {
    if (!appOf(this.req)) return super.brokenParam(name, value);
    return Object.assign(new URIError(`Failed to decode param '${value}'`), { status: 400, statusCode: 400 });
  }

  override answersOptions(): boolean {
    // A layer's own router gives the answer.
    return this.entry === 'tree' && appOf(this.req) !== undefined;
  }

  override answerOptions(methods: readonly string[]): void {
    sendOptionsAnswer(this.req, this.res, methods);
  }

  /** `req.route` stays too, as after one of Express's own. */
  override fallThrough(signal?: LeaveSignal): void {
    this.handBack([]);
    this.next?.(this.entry === 'layer' ? signal : this.signalFor(signal));
  }

  override takesErrors(): boolean {
    return this.options.forwardErrors !== false && (this.next !== undefined || appOf(this.req) !== undefined);
  }

  override forward(failure: Failure): void {
    this.handBack([]);
    if (this.next) this.next(errorForNext(failure));
    else sendLastAnswer(this.req, this.res, failure.isMiss ? undefined : errorForNext(failure));
  }
}
