// Where each handler's code is in the new text of its files.
import type { NodePath } from '@babel/traverse';
import type { CallExpression, Node } from '@babel/types';
import type { Movable } from '../analyse/handlers/handlers';
import { makerNamed } from '../analyse/routers/controllers';
import type { Maker } from '../analyse/values/origins';
import { identifierOf, lineOf, startOf, walk } from '../project/nodes';
import { readSource, type Source } from '../project/source';

/** A call of `toHandler` or `toMiddleware`, with the handler that it holds if that has just moved. */
export interface Site {
  line: number;
  handler: Movable | undefined;
}

/** A file's moved handlers. */
export interface Located {
  atLine(line: number): Movable | undefined;
  /** Its calls of one of those, in order. */
  sitesOf(maker: Maker): Site[];
}

/** Finds handlers in `text`, which passes and a formatter have made of `original`. */
export function locate(original: Source, text: string, handlers: Movable[]): Located {
  const { file } = original;
  const { functions, listingCalls, program } = readSource(file, text);
  // A wrapper that has lost its last use is gone, with the functions in it.
  const isGone = (fn: NodePath): boolean =>
    Object.keys((fn.find((each) => each.parentPath === original.program) ?? fn).getOuterBindingIdentifiers()).some(
      (name) => !program.scope.hasOwnBinding(name),
    );
  const stays =
    functions.length === original.functions.length
      ? original.functions
      : original.functions.filter((fn) => !isGone(fn));
  const now = new Map(stays.map((fn, at) => [fn, functions[at]]));

  // No pass or formatter changes the order of these calls, so their places in the old text say which is whose.
  const planned = makerCallsIn(original.program.node).map((node): [number, Movable?] => [startOf(node)]);
  const bodies: [Node, Movable][] = [];
  for (const handler of handlers) {
    const { change, listings, routes } = handler;
    const old = handler.file === file ? original.functions[handler.index] : undefined;
    const fn = old && now.get(old);
    if (fn) bodies.push([fn.parentPath.isCallExpression() ? fn.parent : fn.node, handler]);
    const isHoisted = old?.isFunctionDeclaration() && !change.losesHoisting;
    const uses = isHoisted ? old.parentPath.scope.getBinding(old.node.id?.name ?? '')?.referencePaths : old && [old];
    const starts = change.isAtRoutes
      ? listings.filter((each) => each.file === file).map(({ start }) => start)
      : (uses ?? []).map(({ node }) => startOf(node));
    for (const start of starts) planned.push([start, handler]);
    for (const { index } of routes.filter((route) => route.file === file && !route.isMounted && !handler.isGuard)) {
      const last = listingCalls[index]?.node.arguments.at(-1);
      if (last) bodies.push([last, handler]);
    }
  }
  planned.sort(([a], [b]) => a - b);
  const calls = makerCallsIn(program.node);
  const sites = calls.map((call, at) => ({
    maker: makerNamed(identifierOf(call.callee)),
    line: lineOf(call),
    handler: calls.length === planned.length ? planned[at][1] : undefined,
  }));
  return {
    atLine: (line) => bodies.find(([node]) => lineOf(node) <= line && line <= (node.loc?.end.line ?? 0))?.[1],
    sitesOf: (maker) => sites.filter((site) => site.maker === maker),
  };
}

function makerCallsIn(root: Node): CallExpression[] {
  const calls: CallExpression[] = [];
  walk(
    root,
    (node) => void (node.type === 'CallExpression' && makerNamed(identifierOf(node.callee)) && calls.push(node)),
  );
  return calls;
}
