// One file as plain facts: its routes, what it defines, and where its values go. Its tree is then let go.
import type { NodePath } from '@babel/traverse';
import type { CallExpression, Function as FunctionNode, Program } from '@babel/types';
import { traverse } from '../bundled/syntax';
import { readWrapper } from './forwarding';
import { annotationOf } from './handler-types';
import { readHeader, type Header } from './imports';
import { below, Places, type Place, type Resolve } from './places';
import { Left, type Reason } from './reasons';
import { rewrite, type Context, type Rewrite } from './rewrite';
import {
  childOf,
  keyOf,
  lineBreakOf,
  memberOf,
  methodOf,
  parseSource,
  withCasts,
  withoutCasts,
  type Edit,
} from './source';

/** A value that a file makes. */
export interface Definition {
  file: string;
  line: number;
  start: number;
  places: Place[];
  /** Of a function: how to move it or why not, and the wrapper that it is given to. */
  rewrite?: Rewrite | Reason;
  wrapper?: Place;
  /** Of a function that is a wrapper itself. */
  forwards?: { needsPromise: boolean; hasOwnTypes: boolean };
  /** Of a call: what is called. */
  callee?: Place;
  isObject?: boolean;
}

/** A call that looks like a route. Its handler is a place, which for an inline one is made up. */
export interface RouteCall {
  file: string;
  line: number;
  start: number;
  method: string;
  path: string | undefined;
  router: Place;
  /** What the source says of the router where it can't be followed. */
  hint: 'typed' | 'named' | 'none';
  handler: Place | Reason;
  /** A wrapper around a named handler, and the edits that take it off. */
  wrapper?: { place: Place; edits: Edit[] };
}

/** The facts of one file. */
export interface Module {
  file: string;
  text: string;
  header: Header;
  definitions: Definition[];
  routes: RouteCall[];
  /** A value at the first place is at the second too. */
  aliases: [from: Place, to: Place][];
  /** Places that are called, and those that are read for anything else but a route. */
  called: Place[];
  uses: Place[];
  /** The members that it reads of a `this` that can't be followed. */
  ofThis: Set<string>;
}

const VERBS = /^(?:get|post|put|patch|delete|head|options|all)$/;
const CHAINING = /^(?:get|post|put|patch|delete|head|options|all|use|route|param|set|enable|disable)$/;
const ROUTER_NAME = /^(?:r|api|server|routes?|.*(?:app|router))$/i;

/** Reads a file. Handlers are rewritten only if it `isChosen`. */
export function readModule(
  file: string,
  text: string,
  resolve: Resolve,
  options: { isChosen: boolean; checksIndexes: boolean },
): Module {
  const tree = parseSource(file, text);
  const comments = (tree.comments ?? []).map(({ start, end }) => ({ start: start!, end: end! }));
  const places = new Places(file, resolve);
  const facts = { definitions: [], routes: [], aliases: [], uses: [], called: [], ofThis: new Set() } as Omit<
    Module,
    'file' | 'text' | 'header'
  >;
  /** The expressions that are a route's handler or router. A handler has the path of its route. */
  const inRoutes = new Map<unknown, string | undefined>();
  const own = (path: NodePath): Place => [`${file}#${path.node.start}-${path.node.end}`];
  const at = ({ node }: NodePath): Pick<Definition, 'file' | 'line' | 'start'> => ({
    file,
    line: node.loc!.start.line,
    start: node.start!,
  });
  const holders = (path: NodePath): Place[] => (inRoutes.has(path.node) ? [own(path)] : places.takenBy(path));
  let context: Context;

  function onRoute(call: NodePath<CallExpression>): void {
    const method = methodOf(call);
    if (!VERBS.test(method)) return;
    let router = withoutCasts(childOf(call, 'callee.object'));
    let routeCall = call;
    for (; CHAINING.test(methodOf(router)); router = withoutCasts(childOf(router, 'callee.object')))
      if (methodOf(router) === 'route' && routeCall === call) routeCall = router as NodePath<CallExpression>;
    const args = call.get('arguments').slice(routeCall === call ? 1 : 0);
    const [first] = routeCall.node.arguments;
    let last: NodePath | undefined = args.at(-1) && withoutCasts(args.at(-1)!);
    while (last?.isArrayExpression() && last.node.elements.at(-1))
      last = withoutCasts(last.get('elements').at(-1) as NodePath);
    if (!last || last.isLiteral() || last.isObjectExpression()) return;

    const path = first?.type === 'StringLiteral' ? first.value : undefined;
    const [inner, ...more] = last.isCallExpression() && !places.of(last) ? (last.get('arguments') as NodePath[]) : [];
    const wrapperPlace =
      inner && more.length === 0 && places.of(inner) ? places.of(childOf(last, 'callee')) : undefined;
    const isBound = methodOf(last) === 'bind';
    const handler = isBound ? childOf(last, 'callee.object') : wrapperPlace ? withoutCasts(inner) : last;
    const isInline = handler.isFunction() || handler.isCallExpression();
    const place = places.of(handler) ?? (isInline ? own(handler) : undefined);
    const routerPlace = places.of(router) ?? own(router);
    if (!isBound) inRoutes.set(handler.node, path);
    inRoutes.set(router.node, undefined);
    const edits = wrapperPlace && [
      { start: last.node.start!, end: inner.node.start!, text: '' },
      { start: inner.node.end!, end: last.node.end!, text: '' },
    ];
    facts.routes.push({
      ...at(last),
      method: method.toUpperCase(),
      path,
      router: routerPlace,
      hint: hintFor(router, first && text.slice(first.start!, first.end!), text),
      handler: call.node.typeParameters ? 'types' : (place ?? 'notFound'),
      ...(wrapperPlace && !isBound && { wrapper: { place: wrapperPlace, edits: edits! } }),
    });
  }

  function onFunction(fn: NodePath<FunctionNode>): void {
    const call = withCasts(fn).parentPath!;
    const isWrapped =
      call.isCallExpression() &&
      call.node.arguments.length === 1 &&
      withCasts(fn).listKey === 'arguments' &&
      !inRoutes.has(fn.node);
    const wrapper = isWrapped ? places.of(childOf(call, 'callee')) : undefined;
    const whole = wrapper ? call : fn;
    const found = holders(whole);
    if (found.length === 0) return;
    const forwards = wrapper ? undefined : readWrapper(fn);
    const hasOwnTypes = /\wRequest\b|Request(?:Handler)?<|\bany\b[^]*=>|\bFunction\b/.test(
      forwards ? text.slice(fn.node.start!, fn.node.body.start!) : '',
    );
    let plan: Rewrite | Reason = 'outside';
    try {
      if (wrapper && (call.node as CallExpression).typeParameters) throw new Left('types');
      if (options.isChosen) plan = rewrite(fn, context, wrapper ? undefined : inRoutes.get(fn.node), wrapper && call);
    } catch (error) {
      if (!(error instanceof Left)) throw error;
      plan = error.reason;
    }
    facts.definitions.push({
      ...at(fn),
      places: found,
      rewrite: plan,
      wrapper,
      forwards: forwards && { ...forwards, hasOwnTypes },
    });
  }

  /** Follows a variable, a `require` or a `this` through its members to what is done with it. */
  function onRoot(root: NodePath, result?: Place): void {
    let path = withCasts(root);
    const goesUp = (): boolean =>
      memberOf(path) !== undefined ||
      path.parent.type === 'AwaitExpression' ||
      (path.parent.type === 'NewExpression' && path.key === 'callee');
    while (goesUp()) path = withCasts(path.parentPath!);
    const place = places.of(path) ?? (path === withCasts(root) ? result : undefined);
    if (!place && root.isThisExpression()) facts.ofThis.add(memberOf(withCasts(root)) ?? '');
    const { parent, key } = path;
    if (
      !place ||
      inRoutes.has(withoutCasts(path).node) ||
      (parent.type === 'AssignmentExpression' && key === 'left') ||
      /^TS(?:TypeReference|QualifiedName)/.test(parent.type)
    )
      return;
    const targets = places.takenBy(path).map((to): [Place, Place] => [place, to]);
    const pattern =
      parent.type === 'VariableDeclarator' && key === 'init' ? childOf(path.parentPath!, 'id') : undefined;
    if (pattern?.isObjectPattern()) takeApart(pattern, place);
    else if (targets.length > 0) facts.aliases.push(...targets);
    else if (key === 'callee') facts.called.push(place);
    else facts.uses.push(place);
  }

  function takeApart(pattern: NodePath, from: Place): void {
    if (pattern.isIdentifier()) return void facts.aliases.push([from, places.of(pattern)!]);
    if (!pattern.isObjectPattern()) return void facts.uses.push(from);
    for (const field of pattern.get('properties')) {
      const key = field.isObjectProperty() ? keyOf(field.node.key, field.node.computed) : undefined;
      if (key === undefined) facts.uses.push(from);
      else takeApart(childOf(field, 'value'), below(from, key)!);
    }
  }

  function onModuleSyntax(path: NodePath): void {
    const { node, parent } = path;
    const source = (parent as { source?: { value: string } | null }).source?.value;
    const local = (): Place => places.of(childOf(path, 'local'))!;
    const exported = (name: NodePath['node']): Place => below([resolve()], keyOf(name, false)!)!;
    if (node.type === 'ImportSpecifier')
      facts.aliases.push([below([resolve(source)], keyOf(node.imported, false)!)!, local()]);
    else if (node.type === 'ImportDefaultSpecifier' || node.type === 'ImportNamespaceSpecifier')
      facts.aliases.push([[resolve(source)], local()]);
    else if (node.type === 'ExportAllDeclaration') facts.aliases.push([[resolve(node.source.value)], [resolve()]]);
    else if (node.type === 'ExportNamespaceSpecifier') facts.aliases.push([[resolve(source)], exported(node.exported)]);
    else if (node.type === 'ExportSpecifier' && source)
      facts.aliases.push([below([resolve(source)], node.local.name)!, exported(node.exported)]);
    else if (node.type === 'TSImportEqualsDeclaration' && node.moduleReference.type === 'TSExternalModuleReference')
      facts.aliases.push([[resolve(node.moduleReference.expression.value)], [`${file}#${node.id.start}`]]);
    else if (node.type === 'ExportNamedDeclaration' && node.declaration)
      for (const id of Object.values(childOf(path, 'declaration').getOuterBindingIdentifiers()))
        facts.aliases.push([[`${file}#${id.start}`], exported(id)]);
  }

  traverse(tree, {
    Program(program: NodePath<Program>) {
      const hasComment = (start: number, end: number): boolean =>
        comments.some((each) => each.start >= start && each.start < end);
      const header = readHeader(file, program, text, comments);
      context = {
        text,
        eol: lineBreakOf(text),
        header,
        hasComment,
        checksIndexes: options.checksIndexes,
      };
    },
    CallExpression(call) {
      onRoute(call);
      let first: NodePath = call;
      while (CHAINING.test(methodOf(first))) first = withoutCasts(childOf(first, 'callee.object'));
      if (places.of(call)) return onRoot(call);
      const result = places.resultOf(call);
      if (result && call.parent.type !== 'ExpressionStatement') onRoot(call, result);
      // A chain such as `express().use(…)` gives what its first link does.
      const found = holders(call);
      if (found.length > 0 && (first.isCallExpression() || first.isNewExpression()))
        facts.definitions.push({ ...at(call), places: found, callee: places.of(childOf(first, 'callee')) ?? [] });
    },
    NewExpression(path) {
      facts.definitions.push({
        ...at(path),
        places: holders(path),
        callee: places.of(childOf(path, 'callee')),
        isObject: true,
      });
    },
    ObjectExpression(path) {
      if (
        path.node.properties.some(
          (each) => each.type !== 'SpreadElement' && VERBS.test(keyOf(each.key, each.computed) ?? ''),
        )
      )
        facts.definitions.push({ ...at(path), places: holders(path), isObject: true });
    },
    Function: onFunction,
    ThisExpression: (path) => onRoot(path),
    ReferencedIdentifier(path) {
      if (path.isIdentifier()) onRoot(path);
    },
    'ModuleSpecifier|ExportDeclaration|TSImportEqualsDeclaration': onModuleSyntax,
  });
  return { file, text, header: context!.header, ...facts };
}

function hintFor(router: NodePath, routePath: string | undefined, text: string): RouteCall['hint'] {
  const binding = router.isIdentifier() ? router.scope.getBinding(router.node.name) : undefined;
  const type = annotationOf(binding?.identifier, text);
  const origin = type && router.scope.getBinding(/\w+/.exec(type)?.[0] ?? '')?.path.parent;
  if (origin && origin.type === 'ImportDeclaration')
    return /^express(?:-serve-static-core)?$/.test(origin.source.value) ? 'typed' : 'none';
  const name = /\w*$/.exec(text.slice(router.node.start!, router.node.end!))![0];
  return ROUTER_NAME.test(name) && !/^['"`][^/*$]/.test(routePath ?? '') ? 'named' : 'none';
}
