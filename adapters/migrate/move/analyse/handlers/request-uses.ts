// What a handler reads of `req`, and which of that the bundle has under a name of its own.
import type { Binding, NodePath } from '@babel/traverse';
import { identifierOf, keyOf, memberOf, parentOf, spanOf, startOf, withCasts, type Span } from '../../project/nodes';
import { leave, type Left } from '../verdicts/reasons';

/** Whether `req.params` and `req.query` can be the bundle's own, and whether `req` itself is still needed. */
export interface RequestUses {
  params: boolean;
  query: boolean;
  /** Each `req.params` and `req.query` that becomes the bundle's. */
  shortened: (Span & { name: string })[];
  keepsReq: boolean;
  /** Whether it reads the params, or hands `req` to code that may. */
  mayReadParams: boolean;
  keepsReqParams: boolean;
  /** The params that it reads by name. */
  paramNames: string[];
}

const READING = /^(?:get|header|is|accepts\w*|range)$/;

/** What decides that, besides the uses. */
interface Given {
  /** Whether a name can be given to a new parameter. */
  isFree(name: string): boolean;
  isTyped: boolean;
  /** The functions in it that run before it has answered. */
  callbacks: NodePath[];
  /** Whether the code that a use hands `req` to is known to leave its params and url alone. */
  keepsInput(use: NodePath): boolean;
}

/** Sorts the uses of `req`. */
export function sortRequestUses(
  req: Binding | undefined,
  { isFree, isTyped, keepsInput, callbacks }: Given,
): RequestUses | Left {
  const own = req?.scope.path;
  const references = req?.referencePaths ?? [];
  const takenApart = (path: NodePath): (string | undefined)[] => {
    const { parent } = withCasts(path);
    const pattern =
      parent.type === 'VariableDeclarator' && parent.id.type === 'ObjectPattern' ? parent.id.properties : undefined;
    return (
      pattern?.map((each) => (each.type === 'ObjectProperty' ? keyOf(each.key, each.computed) : undefined)) ?? [
        memberOf(withCasts(path)),
      ]
    );
  };
  const members = references.flatMap(takenApart);
  const reaching = references.find((each) => takenApart(each).some((name) => name === 'res' || name === 'next'));
  if (reaching) return leave('reachesRes', reaching);
  // Code that is handed `req`, or a method that middleware has put on it, may replace its params or its url.
  const callsUnknown = (path: NodePath): boolean =>
    withCasts(parentOf(path)).key === 'callee' && !READING.test(memberOf(path) ?? '');
  const handed = references.filter((each) => takenApart(each).includes(undefined) || callsUnknown(withCasts(each)));
  const isHandedOn = handed.length > 0;
  const isStraight = (path: NodePath): boolean => path.findParent((each) => each.isLoop() || each.isFunction()) === own;
  const mayBeReplaced = (read: NodePath): boolean =>
    handed.some(
      (each) =>
        !(isStraight(read) && isStraight(each) && startOf(read.node) < startOf(each.node)) &&
        !keepsInput(withCasts(each)),
    );

  const usesOf = (name: string): NodePath[] => {
    const paths = references.filter((each) => memberOf(each) === name).map((each) => parentOf(each));
    const isWhole = paths.length === members.filter((member) => member === name).length;
    return isWhole && isFree(name) && !paths.some((each) => isWritten(withCasts(each)) || mayBeReplaced(each))
      ? paths
      : [];
  };
  // Express gives `req` other params once the request has gone on, and a callback may run after that.
  const isAtOnce = (path: NodePath): boolean => [own, ...callbacks].some((each) => each === path.getFunctionParent());
  const isField = (path: NodePath): boolean => takenApart(path).every((name) => name !== undefined);
  const ofParams = usesOf('params');
  const params = ofParams.every((each) => isAtOnce(each) && (!isTyped || isField(each))) ? ofParams : [];
  // Express 5 parses the query anew at each read, so a change to one result is not in the next.
  const read = usesOf('query');
  const changesUrl = references.some((each) => memberOf(each) === 'url' && isWritten(parentOf(each)));
  const query =
    !changesUrl &&
    (read.every(isOnlyRead) ||
      (read.length === 1 && !read[0].findParent((each) => each.isLoop()) && read[0].getFunctionParent() === own))
      ? read
      : [];
  const keepsReqParams = isHandedOn || (members.includes('params') && params.length === 0);
  return {
    params: params.length > 0,
    query: query.length > 0,
    shortened: [...params, ...query].map((each) => {
      const name = params.includes(each) ? 'params' : 'query';
      const { parent } = each;
      const isOwnKey = parent.type === 'ObjectProperty' && !parent.computed && identifierOf(parent.key) === name;
      return { ...spanOf(isOwnKey ? parent : each.node), name };
    }),
    keepsReq: params.length + query.length < references.length,
    mayReadParams: keepsReqParams || params.length > 0,
    keepsReqParams,
    paramNames: references
      .filter((each) => memberOf(each) === 'params')
      .flatMap((each) => takenApart(parentOf(each)).flatMap((name) => name ?? [])),
  };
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
    top.key === 'callee' &&
    /^(?:push|pop|shift|unshift|splice|sort|reverse|fill)$/.test(
      keyOf((top.node as { property: NodePath['node'] }).property, false) ?? '',
    );
  return top !== path && !isWritten(top) && !changesList;
}
