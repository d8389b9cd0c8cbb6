import type { NodePath } from '@babel/traverse';
import { argumentsOf, calleeName, childOf, keyOf } from '../../project/nodes';
import type { Source } from '../../project/source';
import { flattened } from './route-plan';

/** A route that is written out in a call of `mount`. */
export interface MountedRoute {
  router: NodePath;
  method: string;
  url: NodePath;
  actions: NodePath;
}

/** The routes of a call, if it is one of `mount`. */
export function mountedBy(call: NodePath): MountedRoute[] {
  const [router, branch] = /^(?:mount|arborMount_*)$/.test(calleeName(call)) ? argumentsOf(call) : [];
  const routes = branch && fieldOf(branch, 'routes');
  return flattened(routes ? [routes] : []).flatMap((route) => {
    const [method, url, given] = ['method', 'url', 'actions'].map((name) => fieldOf(route, name));
    const named = given?.isIdentifier() ? given.scope.getBinding(given.node.name)?.path : undefined;
    const actions = named?.isVariableDeclarator() ? childOf(named, 'init') : given;
    return method?.isStringLiteral() && url && actions ? { router, method: method.node.value, url, actions } : [];
  });
}

/** Those of a whole file. */
export function mountedIn({ program, text }: Source): MountedRoute[] {
  const routes: MountedRoute[] = [];
  if (/mount_*\(/i.test(text)) program.traverse({ CallExpression: (call) => void routes.push(...mountedBy(call)) });
  return routes;
}

function fieldOf(object: NodePath, name: string): NodePath | undefined {
  const fields = object.isObjectExpression() ? object.get('properties') : [];
  const found = fields.find(({ node }) => node.type === 'ObjectProperty' && keyOf(node.key, node.computed) === name);
  return found && childOf(found, 'value');
}
