export type { BodyResult, FilePart, GetBody, GetBodyOptions, RawPart } from './body/options';
export { Ex, type ServerEx } from './errors/ex';
export { unknownToEx } from './errors/unknown-to-ex';
export {
  sendFile,
  staticDirectory,
  staticFile,
  type StaticDirectoryOptions,
  type StaticFileOptions,
} from './files/static';
export type { CookieOptions, Cookies } from './http/cookies';
export type { Bundle, BundleContext } from './model/bundle';
export { createAction, createBranch, createErrorHandler, createRenderer, createRoute } from './model/create';
export { logger, silentLogger, type Logger } from './model/logger';
export type { Action, BranchData, ErrorHandlerData, RendererData, RouteData, Source } from './model/tree';
export { createApp, listRoutes, type App } from './pipeline/app';
export type { MountOptions } from './pipeline/mount';
export { createTestBundle, type TestBundleOptions } from './testing/create-test-bundle';
export { inject, type Injection } from './testing/inject';
export type { InjectOptions } from './testing/test-request';
