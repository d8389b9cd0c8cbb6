// The build replaces each file of this folder by a bundle, so the commands need no package that could clash with a project's own.
export { parse } from '@babel/parser';
export { default as traverse } from '@babel/traverse';
export { default as MagicString } from 'magic-string';
export { diffArrays, diffLines, structuredPatch } from 'diff';
export { VISITOR_KEYS } from '@babel/types';
