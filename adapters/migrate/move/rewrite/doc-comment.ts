import type { NodePath } from '@babel/traverse';
import type { Comment } from '@babel/types';
import type { Change } from '../analyse/handlers/function';
import { removal, type Edit } from '../edit/spans';
import { endOf, startOf } from '../project/nodes';
import type { PassContext } from './run-passes';

/** Updates a function's JSDoc: the `@param` tags of `req`, `res` and `next` become one for the bundle. */
export function editDocComment(fn: NodePath, { names }: Change, hasBundle: boolean, context: PassContext): Edit[] {
  const { quote, original } = context;
  const { text, comments, commentAt } = original;
  const statement = fn.getStatementParent();
  const start = startOf(
    (statement?.getFunctionParent() === fn.getFunctionParent() && !fn.isMethod() ? statement : fn).node,
  );
  const comment = comments[commentAt(start) - 1] as Comment | undefined;
  if (!comment?.value.startsWith('*') || text.slice(endOf(comment), start).trim() !== '') return [];
  const tags = [
    ...text
      .slice(startOf(comment), endOf(comment))
      .matchAll(/^[ \t]*\* *(@param +(?:\{(.*)\} +)?\[?([\w$]+)(?![\w$.]).*?)(?=\s*\*\/|\r?$)/gm),
  ].filter((tag) => names.includes(tag[3]));
  const rest = tags.reduce((left, [line]) => left.replace(line, ''), comment.value);
  if (!hasBundle && tags.length > 0 && /^[\s*]*$/.test(rest)) return [removal(text, startOf(comment), endOf(comment))];
  const type = tags.find((tag) => tag[3] === names[0])?.[2];
  const isOwn = type && !/^(?:\*|any|object|(?:.*\.)?Request)$/i.test(type);
  const bundle = tags.some((tag) => tag[2])
    ? `{import(${quote}arbor-express/express${quote}).ExpressBundle${isOwn ? `<${type}>` : ''}} `
    : '';
  return tags.map(({ 0: line, 1: tag, index }, at) => {
    const [from, end] = [startOf(comment) + index, startOf(comment) + index + line.length];
    return at === 0 && hasBundle
      ? { start: end - tag.length, end, text: `@param ${bundle}bundle` }
      : removal(text, from, end);
  });
}
