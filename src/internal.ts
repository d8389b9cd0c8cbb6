// All that adapters may use beyond the public API. None of it is promised to users.

// Mounts and steps
export { createMount, HANDLER_OPTIONS, mountOf, routesOf, warnIfNoRoutes, type Mount } from './pipeline/mount';
export { createListener, createRouteHandler, serveActions, serveBranch } from './pipeline/serve';
export { callActions, middlewareAction } from './pipeline/call';
export { asGuard } from './pipeline/guard';
export type { MiddlewareStep } from './pipeline/middleware-step';
export { logOf } from './pipeline/bundle';
export { traceChannel, type Mounted, type Trace } from './pipeline/trace';
export { isRealResponse, mockCall } from './testing/index';
export { TEST_HOST, toListener } from './testing/target';
export type { WithExtras } from './testing/test-request';
export { toTestRequest } from './testing/test-request';

export type { NoInferring } from './body/options';
export type { BranchWith, List, Step } from './model/inline-types';

// Hosts and routes
export type { HostRequest, Next } from './express/router';
export { SKIPS_DICTIONARY_MODE, toDictionaryMode } from './express/app';
export { appOf, isExpress4, isExpressApp, type ExpressApp } from './express/app';
export type { Route } from './model/compile';
export { allowedMethodsAt } from './express/nested-routers';
export { expandActions, functionsOf, traitsOf, unguarded, withTraits, wrappedOf } from './model/traits';
export { ERROR_TYPE, MOUNT, SCOPE, TREE } from './model/tree';
export { prefixLength, readParams, requestPath } from './routing/path';
export { joinUrls, needsExpress } from './routing/pattern';

export type { ReplyKind } from './response/reply';

// Checks and text
export { checkAction } from './model/check';
export { createExHelpers, isError } from './errors/ex';
export { badArgument, checkOptions, setupError, shown } from './errors/setup-error';
export { printable } from './model/logger';
export { resolveLocation } from './files/find-file';
export { hasFields } from './body/fields';
export { decodeText, stripBom } from './body/charset';
export { decompress } from './http/content-coding';
export { tryEncode } from './http/encode-text';
export { formDisposition } from './http/header-values';
export { onFirstUse } from './http/on-first-use';
export { isJsonType, mediaType } from './http/header-values';
