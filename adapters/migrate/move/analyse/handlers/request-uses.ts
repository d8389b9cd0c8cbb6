// Finds how a handler uses `req`, and which of those uses can read `params` or `query` from the bundle.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode } from '@babel/types';
import {
  annotationOf,
  identifierOf,
  isCalled,
  keyOf,
  memberOf,
  methodOf,
  namesIn,
  parentOf,
  spanOf,
  withCasts,
  type Span,
} from '../../project/nodes';
import { isTypeScript, type FileAst } from '../../project/source';
import { blocker, type Blocker } from './reasons';

/** Whether `req.params` and `req.query` can be the bundle's own, and whether `req` itself is still needed. */
export interface RequestUses {
  params: boolean;
  query: boolean;
  /** Each `req.params` and `req.query` that becomes the bundle's. */
  shortened: (Span & { name: string })[];
  keepsReq: boolean;
  /** Whether it reads the params, or hands `req` to code that may. */
  mayReadParams: boolean;
  /** The params that it reads by name. */
  paramNames: string[];
}

const READING = /^(?:get|header|is|accepts\w*|range)$/;

/** Classifies the uses of `req`. */
export function sortRequestUses(fn: NodePath<FunctionNode>, { file, text }: FileAst): RequestUses | Blocker {
  const [first] = fn.node.params;
  const references = fn.scope.getOwnBinding(identifierOf(first) ?? '')?.referencePaths ?? [];
  const members = references.flatMap(membersRead);
  const reaching = references.find((each) => membersRead(each).some((name) => name === 'res' || name === 'next'));
  if (reaching) return blocker('reachesRes', reaching);
  // Code that is handed `req`, or a method that middleware has put on it, may replace its params or its query.
  const callsUnknown = (path: NodePath): boolean =>
    withCasts(parentOf(path)).key === 'callee' && !READING.test(memberOf(path) ?? '');
  const isHandedOn = members.includes(undefined) || references.map(withCasts).some(callsUnknown);

  const readsOf = (name: string): NodePath[] =>
    references.filter((each) => memberOf(each) === name).map((each) => parentOf(each));
  const taken = new Set(namesIn(fn.node).map(({ name }) => name));
  // A nested function may run once the request has gone on, and has other params.
  const canShorten = (name: string): boolean =>
    !(isHandedOn || taken.has(name) || fn.scope.hasBinding(name) || annotationOf(first, text) === 'any') &&
    readsOf(name).length === members.filter((member) => member === name).length &&
    readsOf(name).every((each) => each.getFunctionParent() === fn && !isWritten(withCasts(each)));

  const [params, query] = [readsOf('params'), readsOf('query')];
  const keepsTypes = !isTypeScript(file) || !params.flatMap(membersRead).includes(undefined);
  // Express 5 parses the query anew at each read, so a change to one result is not in the next.
  const isReadOnce = query.length === 1 && !query[0].findParent((each) => each.isLoop());
  const isSameQuery = (isReadOnce || query.every(isOnlyRead)) && !readsOf('url').some(isWritten);
  const shortened = [
    ...(canShorten('params') && keepsTypes ? params : []),
    // A route or middleware may give `req.query` a type, which the bundle's would lose.
    ...(canShorten('query') && isSameQuery && !isTypeScript(file) ? query : []),
  ];
  const isTakenApart = first?.type === 'ObjectPattern';
  return {
    params: shortened.includes(params[0]),
    query: shortened.includes(query[0]),
    shortened: shortened.map((each) => {
      const name = params.includes(each) ? 'params' : 'query';
      const { parent } = each;
      const isOwnKey = parent.type === 'ObjectProperty' && !parent.computed && identifierOf(parent.key) === name;
      return { ...spanOf(isOwnKey ? parent : each.node), name };
    }),
    keepsReq: isTakenApart || shortened.length < references.length,
    mayReadParams: isTakenApart || isHandedOn || members.includes('params'),
    paramNames: params.flatMap(membersRead).filter((name) => name !== undefined),
  };
}

/** The members that a use of an object reads. One that is `undefined` stands for any other use. */
function membersRead(given: NodePath): (string | undefined)[] {
  const path = withCasts(given);
  const { parent } = path;
  if (parent.type !== 'VariableDeclarator' || parent.id.type !== 'ObjectPattern') return [memberOf(path)];
  return parent.id.properties.map((each) =>
    each.type === 'ObjectProperty' ? keyOf(each.key, each.computed) : undefined,
  );
}

function isWritten(path: NodePath): boolean {
  const { parent, key } = path;
  if (parent.type === 'ObjectProperty') return key === 'value' && parentOf(path).parent.type === 'ObjectPattern';
  return (
    (key === 'left' && /^(?:Assignment|For)/.test(parent.type)) ||
    /^(?:UpdateExpression|ArrayPattern|RestElement)$/.test(parent.type) ||
    (parent.type === 'UnaryExpression' && parent.operator === 'delete')
  );
}

/** Whether a use only takes fields out, and changes nothing in them. */
function isOnlyRead(given: NodePath): boolean {
  const path = withCasts(given);
  if (path.parent.type === 'VariableDeclarator') return path.parent.id.type === 'ObjectPattern';
  let top = path;
  while (top.key === 'object') top = withCasts(parentOf(top));
  const changesList =
    /^(?:push|pop|shift|unshift|splice|sort|reverse|fill)$/.test(methodOf(parentOf(top))) && isCalled(top);
  return top !== path && !isWritten(top) && !changesList;
}
