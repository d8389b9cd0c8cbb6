export { CachedInputFileSystem, ResolverFactory } from 'enhanced-resolve';
export { createFilesMatcher, createPathsMatcher, getTsconfig, parseTsconfig } from 'get-tsconfig';
