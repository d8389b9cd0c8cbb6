// Libraries for resolving imports. The build replaces this file with a bundle: see syntax.ts.
export { CachedInputFileSystem, ResolverFactory } from 'enhanced-resolve';
export { createFilesMatcher, createPathsMatcher, parseTsconfig } from 'get-tsconfig';
