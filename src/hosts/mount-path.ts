import parseurl from 'parseurl';
import { appOf, isExpress4 } from './express-app';
import type { HostRequest } from './host';

/** Takes the first `length` characters of the path off the url, as `app.use` does. Returns a function that undoes it. */
export function stripMountPath(req: HostRequest, path: string, length: number): () => void {
  const { url, baseUrl = '', params, route } = req;
  // Express 4 takes one slash of a doubled pair with the mount path, so a guard inside sees `//admin` as `/admin`.
  const app = appOf(req);
  const end = length > 0 && path.startsWith('//', length) && app && isExpress4(app) ? length + 1 : length;
  const innerUrl = (path.slice(end) || '/') + (parseurl(req)?.search ?? '');
  const { wild, ...mountParams } = params ?? {};
  req.url = innerUrl;
  req.baseUrl = baseUrl + path.slice(0, length);
  req.params = mountParams;
  req.route = undefined;
  // A url that was rewritten inside stays rewritten, as on Express.
  return () =>
    Object.assign(req, { baseUrl, params, route, url: req.url === innerUrl ? url : path.slice(0, end) + req.url });
}
