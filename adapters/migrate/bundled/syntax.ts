// Libraries for parsing and editing code. The build replaces each file in this folder with a bundle, so that the
// commands need no dependency that could clash with a project's own.
export { parse } from '@babel/parser';
export { default as traverse } from '@babel/traverse';
export { default as MagicString } from 'magic-string';
export { diffArrays, diffLines, structuredPatch } from 'diff';
export { VISITOR_KEYS } from '@babel/types';
