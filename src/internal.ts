// All that adapters may use beyond the public API. None of it is promised to users.

// Mounts and steps
export { createHandler, createMiddleware } from './handler';
export { createMount, mountOf, routesOf, type Mount } from './pipeline/mount';
export { createListener, createLayerListener, named, type Listener } from './pipeline/serve';
export { listedMiddlewareAction, middlewareAction } from './pipeline/call';
export { logOf } from './pipeline/bundle';
export { traceChannel, type Mounted, type Trace } from './pipeline/trace';
export { TEST_HOST, toListener } from './testing/target';
export { toTestRequest, type WithExtras } from './testing/test-request';

export type { NoInferring } from './body/options';
export type { BranchWith, List, Step } from './model/inline-types';

// Hosts and routes
export type { HostRequest, Next } from './express/router';
export { SKIPS_DICTIONARY_MODE, toDictionaryMode } from './express/app';
export { appOf, isExpress4, isExpressApp, type ExpressApp } from './express/app';
export type { CompiledRoute } from './model/compile';
export { allowedMethodsAt } from './express/nested-routers';
export { functionsOf, traitsOf, wrappedOf } from './model/traits';
export { ERROR_TYPE, MOUNT, SCOPE, TREE, type ListedAction } from './model/tree';
export { prefixLength, readParams, requestPath } from './routing/path';
export { joinUrls, parsePattern, patternWarning } from './routing/pattern';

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
export { onFirstUse } from './http/on-first-use';
export { formDisposition, isJsonType, mediaType } from './http/header-values';
