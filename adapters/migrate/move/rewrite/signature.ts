// Rewrites the head of a handler, for each way in which a function can be defined.
import type { Movable } from '../analyse/handlers/handlers';
import type { Maker } from '../analyse/values/origins';
import { insert, type Edit } from '../edit/spans';
import { endOf, startOf } from '../project/nodes';
import type { PassContext } from './run-passes';

/** The function to wrap an action in: `toMiddleware` for a guard, and otherwise `toHandler`. */
export const makerOf = ({ isGuard }: Movable): Maker => (isGuard ? 'toMiddleware' : 'toHandler');

/** Replaces a function's parameters with the bundle, and wraps the function in `toHandler` or `toMiddleware`. */
export function putInToHandler(handler: Movable, bundle: string, types: string, context: PassContext): Edit[] {
  const { losesHoisting, isAtRoutes } = handler.change;
  const { text, functions } = context.original;
  const fn = functions[handler.index];
  const { node } = fn;
  const [start, end] = [startOf(node), endOf(node)];
  const bodyStart = (node.body.extra?.parenStart as number | undefined) ?? startOf(node.body);
  const async = node.async ? 'async ' : '';
  const open = isAtRoutes ? '' : `${context.use(makerOf(handler))}${types}(`;
  const asArrow = (lead: string, close: string): Edit[] => [
    { start, end: bodyStart, text: `${lead}${open}${async}(${bundle}) => ` },
    insert(end, close),
  ];
  const signature = (parameter: string, result = ''): Edit => {
    const isArrow = node.type === 'ArrowFunctionExpression';
    const [from, to] = isArrow
      ? [start, text.lastIndexOf('=>', bodyStart)]
      : [text.indexOf('(', 'key' in node ? endOf(node.key) : start), bodyStart];
    return {
      start: from,
      end: to,
      text: `${isArrow ? async : ''}(${parameter})${result}${/\s*$/.exec(text.slice(from, to))![0]}`,
    };
  };

  const bare = (): Edit => {
    const result = node.returnType && context.isTyped ? `: ${node.async ? 'Promise<unknown>' : 'unknown'}` : '';
    return signature(context.isTyped && bundle ? `${bundle}: ${context.use('ExpressBundle')}${types}` : bundle, result);
  };

  if (isAtRoutes) return [bare()];
  if (node.type === 'ObjectMethod') return asArrow(`${text.slice(startOf(node.key), endOf(node.key))}: `, ')');
  if (node.type === 'ClassMethod' || node.type === 'ClassPrivateMethod') {
    const head = text.slice(start, endOf(node.key)).replace(/\basync\s+/, '');
    return asArrow(`${head} = `, `)${context.semicolon}`);
  }
  // `toHandler` takes a wrapper's place, which keeps the line breaks inside its parentheses.
  const wrapper = handler.wrappings.find(({ isInline }) => isInline);
  if (wrapper) return [{ ...wrapper.spans.callee, text: open.slice(0, -1) }, signature(bundle)];
  if (node.type !== 'FunctionDeclaration') return [insert(start, open), insert(end, ')'), signature(bundle)];
  const name = node.id?.name ?? '';
  if (losesHoisting)
    return asArrow(fn.parentPath.isExportDefaultDeclaration() ? '' : `const ${name} = `, `)${context.semicolon}`);

  // It stays a hoisted function, now an action, and each use of its name gets the `toHandler`.
  const uses = fn.parentPath.scope.getBinding(name)?.referencePaths.flatMap(({ node: use, parent }) => {
    const isShorthand = parent.type === 'ObjectProperty' && parent.shorthand;
    return [insert(startOf(use), isShorthand ? `${name}: ${open}` : open), insert(endOf(use), ')')];
  });
  return [bare(), ...(uses ?? [])];
}
