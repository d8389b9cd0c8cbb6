import parseurl from 'parseurl';
import type { RouteLabel } from '../model/bundle';
import type { Route } from '../model/compile';
import { ConnectHost } from './connect-host';
import { appOf, isExpress4 } from './express-app';
import { expressRoute, labelOf, methodsOf } from './express-route';
import type { HostRequest, LeaveSignal, Next, ResponseMethods } from './host';

const EXPRESS_METHODS: ResponseMethods = {
  answering: ['json', 'jsonp', 'send', 'sendStatus', 'redirect'],
  holding: ['render', 'sendFile'],
};

/** Whether a request has been through an Express router, or was made Express's by `fromExpress`. */
export function isExpressRequest(req: HostRequest): boolean {
  return req.baseUrl !== undefined;
}

interface Outside {
  request: Pick<HostRequest, 'url' | 'baseUrl' | 'params' | 'route'>;
  prefix: string;
  innerUrl: string;
}

/** Express 4 or 5. It has no `next` where wrapped middleware brought Express to node:http. */
export class ExpressHost extends ConnectHost {
  declare private outside: Outside | undefined;

  override get responseMethods(): ResponseMethods {
    return EXPRESS_METHODS;
  }

  override params(): Record<string, string> {
    return (this.entry === 'handler' && this.req.params) || super.params();
  }

  override label(route: Route): RouteLabel | undefined {
    return this.entry === 'handler' ? labelOf(this.handed.route, this.req.method) : super.label(route);
  }

  override methods(): string[] | undefined {
    return this.entry === 'handler' ? methodsOf(this.handed.route) : undefined;
  }

  override show(route: Route | undefined, params: Record<string, string>): void {
    this.req.params = params;
    if (route && this.entry === 'tree') this.req.route = expressRoute(route);
  }

  /** `res.render`, `res.sendFile` and `res.format` report failure through `req.next`. */
  override claimNext(next: Next): void {
    this.req.next = next;
  }

  override enterPrefix(path: string, length: number): void {
    const { req } = this;
    const { url, baseUrl = '', params, route } = req;
    // Express 4 takes one slash of a doubled pair with the mount path, so a guard inside sees `//admin` as `/admin`.
    const app = appOf(req);
    const end = length > 0 && path.startsWith('//', length) && app && isExpress4(app) ? length + 1 : length;
    const prefix = path.slice(0, end);
    const innerUrl = (path.slice(end) || '/') + (parseurl(req)?.search ?? '');
    this.outside = { request: { url, baseUrl, params, route }, prefix, innerUrl };
    const { wild, ...mountParams } = params ?? {};
    req.url = innerUrl;
    req.baseUrl = baseUrl + path.slice(0, length);
    req.params = mountParams;
    req.route = undefined;
  }

  override takeBack(): Record<string, string> | undefined {
    const { req, outside } = this;
    if (!outside) return req.params;
    this.outside = undefined;
    // A url that was rewritten inside stays rewritten, as on Express.
    const url = req.url === outside.innerUrl ? outside.request.url : outside.prefix + req.url;
    return Object.assign(req, outside.request, { url }).params;
  }

  /** A handler is one of several in its route, and a signal must skip the others. */
  protected override signalFor(signal: LeaveSignal | undefined): LeaveSignal | undefined {
    return this.entry === 'handler' && isExpressRequest(this.req) ? signal : undefined;
  }
}
