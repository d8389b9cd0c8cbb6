import parseurl from 'parseurl';
import { appOf, isExpress4 } from './express-app';
import type { HostRequest } from './host';

const ORIGIN = /^[^/?]+:\/\/[^/?]*(?=\/)/;

/** Takes the first `length` characters of the path off the url, as `app.use` does. Returns a function that undoes it. */
export function stripMountPath(req: HostRequest, path: string, length: number, keepsOrigin: boolean): () => void {
  const { url = '', baseUrl = '', params } = req;
  // Express 4 takes one slash of a doubled pair with the mount path, so a guard inside sees `//admin` as `/admin`.
  const app = length > 0 && path.startsWith('//', length) ? appOf(req) : undefined;
  const end = app && isExpress4(app) ? length + 1 : length;
  const origin = (keepsOrigin && url[0] !== '/' && ORIGIN.exec(url)?.[0]) || '';
  const innerUrl = (origin + path.slice(end) || '/') + (parseurl(req)?.search ?? '');
  const { wild, ...mountParams } = params ?? {};
  req.url = innerUrl;
  req.baseUrl = baseUrl + path.slice(0, length);
  req.params = mountParams;
  req.route = undefined;
  return () => {
    // A url that was rewritten inside stays rewritten, as on Express.
    req.url = req.url === innerUrl ? url : origin + path.slice(0, end) + req.url!.slice(origin.length);
    // `req.route` stays that of the route inside, which error trackers group by.
    req.baseUrl = baseUrl;
    req.params = params;
  };
}
