export { CachedInputFileSystem, ResolverFactory } from 'enhanced-resolve';
export { createFilesMatcher, createPathsMatcher, parseTsconfig } from 'get-tsconfig';
