// Where each handler's code is in the new text of its files.
import type { NodePath } from '@babel/traverse';
import type { Node } from '@babel/types';
import type { Handler } from '../analyse/handlers/handlers';
import { namesToHandler } from '../analyse/routers/controllers';
import { identifierOf, walk } from '../project/nodes';
import { readSource, type Source } from '../project/source';

/** A file's moved handlers. */
export interface Located {
  atLine(line: number): Handler | undefined;
  /** For each of its calls of `toHandler`, in order, the handler that it holds, if that has just moved. */
  sites: (Handler | undefined)[];
}

/** Finds handlers in `text`, which passes and a formatter have made of `original`. */
export function locate(original: Source, text: string, handlers: Handler[]): Located {
  const { file } = original;
  const { functions, verbCalls, program } = readSource(file, text);
  // A wrapper that has lost its last use is gone, with the functions in it.
  const isGone = (fn: NodePath): boolean =>
    Object.keys(fn.find((each) => each.parentPath === original.program)!.getOuterBindingIdentifiers()).some(
      (name) => !program.scope.hasOwnBinding(name),
    );
  const stays =
    functions.length === original.functions.length
      ? original.functions
      : original.functions.filter((fn) => !isGone(fn));
  const now = new Map(stays.map((fn, at) => [fn, functions[at]]));

  const owners = new Map<Node, Handler>();
  const bodies: [Node, Handler][] = [];
  for (const handler of handlers) {
    const fn = handler.file === file ? now.get(original.functions[handler.index!]) : undefined;
    if (fn) bodies.push([fn.parentPath.isCallExpression() ? fn.parent : fn.node, handler]);
    const uses = fn?.isFunctionDeclaration()
      ? fn.parentPath.scope.getBinding(fn.node.id?.name ?? '')?.referencePaths
      : [];
    for (const each of fn ? [fn, ...(uses ?? [])] : []) owners.set(each.parent, handler);
    for (const { index } of handler.routes.filter((route) => route.file === file)) {
      const last = verbCalls[index]?.node.arguments.at(-1);
      if (last) bodies.push([last, handler]);
      if (last) owners.set(last.type === 'ArrayExpression' ? last.elements.at(-1)! : last, handler);
    }
  }
  const calls: Node[] = [];
  walk(program.node, (node) => {
    if (node.type === 'CallExpression' && namesToHandler(identifierOf(node.callee))) calls.push(node);
  });
  return {
    atLine: (line) => bodies.find(([{ loc }]) => loc!.start.line <= line && line <= loc!.end.line)?.[1],
    sites: calls.map((call) => owners.get(call)),
  };
}
