// All that adapters may use beyond the public API. None of it is promised to users.
export { decodeText, readMark } from './body/charset';
export { getField, hasFields, setField } from './body/fields';
export type { ParsedBody } from './body/options';
export { createExHelpers, isError, type ExHelpers } from './errors/ex';
export { isThenable, mayGoUnawaited } from './errors/may-go-unawaited';
export { checkOptions, setupError, shown } from './errors/setup-error';
export { resolveLocation } from './files/location';
export { SETTLED, toDictionaryMode } from './hosts/dictionary-mode';
export {
  adopt,
  appOf,
  hasLayers,
  isExpressApp,
  mountPath,
  replaceStandIn,
  switchApp,
  type ExpressApp,
} from './hosts/express-app';
export { errorForNext, isLeaveSignal, type Failure, type HostRequest, type Next } from './hosts/host';
export { decompress } from './http/content-coding';
export { tryEncode } from './http/encode-text';
export { formDisposition } from './http/form-names';
export { isJsonType, isUtf8Charset, mediaType } from './http/media-type';
export { checkAction } from './model/check';
export type { Route } from './model/compile';
export { allowedAt } from './model/lineage';
export { printable } from './model/logger';
export { ERROR_TYPE, MOUNT, SCOPE, TREE, type TreeHolder } from './model/tree';
export { createListener, type Listener } from './pipeline/app';
export { withdrawAnyOrigin } from './pipeline/cors';
export { routeFor } from './pipeline/course';
export { endOfferedBody, exchangeOf } from './pipeline/create-bundle';
export type { Exchange } from './pipeline/exchange';
export { createMount, mountOf, type Mount } from './pipeline/mount';
export { report, requestLabel } from './pipeline/report';
export { dispatch, serve, serveLayer } from './pipeline/serve';
export { trace, traces, type Trace } from './pipeline/trace';
export { WRAPPED, wrappedOf, type Wrapped } from './pipeline/wrapped';
export { prefixLength, readParams, requestPath } from './routing/path';
export { joinUrls, needsExpress, type Pattern } from './routing/pattern';
export { ALL } from './routing/route-tree';
export { TEST_HOST, toListener, type Target } from './testing/target';
export { toTestRequest, type TestRequest } from './testing/test-request';
