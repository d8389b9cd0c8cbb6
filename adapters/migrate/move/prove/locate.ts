// Where each handler's code is in the new text of its files.
import type { NodePath } from '@babel/traverse';
import type { Node } from '@babel/types';
import type { Movable } from '../analyse/handlers/handlers';
import { namesToHandler } from '../analyse/routers/controllers';
import { identifierOf, lineOf, walk } from '../project/nodes';
import { readSource, type Source } from '../project/source';

/** A file's moved handlers. */
export interface Located {
  atLine(line: number): Movable | undefined;
  /** For each of its calls of `toHandler`, in order, the handler that it holds, if that has just moved. */
  sites: (Movable | undefined)[];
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

  const owners = new Map<Node, Movable>();
  const bodies: [Node, Movable][] = [];
  for (const handler of handlers) {
    const fn = handler.file === file ? now.get(original.functions[handler.index]) : undefined;
    if (fn) bodies.push([fn.parentPath.isCallExpression() ? fn.parent : fn.node, handler]);
    const uses = fn?.isFunctionDeclaration()
      ? fn.parentPath.scope.getBinding(fn.node.id?.name ?? '')?.referencePaths
      : [];
    for (const each of fn ? [fn, ...(uses ?? [])] : []) owners.set(each.parent, handler);
    for (const { index } of handler.routes.filter((route) => route.file === file)) {
      const last = listingCalls[index]?.node.arguments.at(-1);
      if (last) bodies.push([last, handler]);
      if (last) owners.set((last.type === 'ArrayExpression' && last.elements.at(-1)) || last, handler);
    }
  }
  const calls: Node[] = [];
  walk(program.node, (node) => {
    if (node.type === 'CallExpression' && namesToHandler(identifierOf(node.callee))) calls.push(node);
  });
  return {
    atLine: (line) => bodies.find(([node]) => lineOf(node) <= line && line <= (node.loc?.end.line ?? 0))?.[1],
    sites: calls.map((call) => owners.get(call)),
  };
}
