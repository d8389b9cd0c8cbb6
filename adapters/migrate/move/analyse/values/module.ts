// Walks one file's AST and collects its facts: its routes, its definitions, and where its values flow.
import type { NodePath } from '@babel/traverse';
import type { CallExpression, Function as FunctionNode, Node } from '@babel/types';
import {
  annotationOf,
  argumentsOf,
  CHAINING,
  childOf,
  endOf,
  holderName,
  identifierOf,
  isChaining,
  memberOf,
  positionOf,
  receiverOf,
  withCasts,
  withoutCasts,
} from '../../project/nodes';
import { isTypeScript, type FileAst } from '../../project/source';
import { readClass, readParameter, readThis } from './classes';
import { answersBy, makesObject, passesOn, reroutes } from './conduct';
import { typingOf } from './declared-type';
import { throwsNonError } from './effects';
import type { Module, Reader } from './facts';
import { readMember, readPattern } from './members';
import { readMountedRoutes } from './mounted';
import type { Place, Places } from './places';
import { readArgument, readModuleSyntax, readValue } from './reads';
import { partsOf, readRouterCall } from './routes';
import { isWrapping, readWrapper } from './wrappers';
import { readAssignment, readBinding, readWrite } from './writes';

/** Reads a file. */
export function readModule(source: FileAst, places: Places): Module {
  const { file, program } = source;
  const module: Module = {
    file,
    ...{ definitions: [], routes: [], middleware: [], aliases: [], unknown: [], assigned: [], calls: [], uses: [] },
    ...{ inspected: [], passed: [], members: [], bound: [], annotated: [], stackReads: [] },
    throwsNonError: throwsNonError(program.node),
    leavesStatus: false,
    skipsRoutes: false,
  };
  const reader: Reader = { source, module, places, routers: new Set(), followed: new Set() };
  source.routerCalls.forEach((call, index) => readRouterCall(reader, call, index));
  readMountedRoutes(reader);
  source.functions.forEach((fn, index) => readFunction(reader, fn, index));
  const scopes = new Set([program.scope]);
  program.traverse({
    Scopable: ({ scope }) => void scopes.add(scope),
    Expression: (path) => readWrite(reader, path),
    SpreadElement: (path) => readWrite(reader, path),
    'CallExpression|NewExpression': (call: NodePath) => readCall(reader, call),
    'MemberExpression|OptionalMemberExpression': (path: NodePath) => readMember(reader, path),
    ObjectPattern: (path) => readPattern(reader, path),
    StringLiteral: ({ node, key }) => void (module.skipsRoutes ||= node.value === 'route' && key !== 'key'),
    'ThisExpression|Super': (path: NodePath) => readValue(reader, path),
    Class: (path) => readClass(reader, path),
    AssignmentExpression: (path) => readAssignment(reader, path),
    ReferencedIdentifier(path) {
      if (path.isIdentifier()) readValue(reader, path);
    },
    'ModuleSpecifier|ExportDeclaration|TSImportEqualsDeclaration': (path: NodePath) => readModuleSyntax(reader, path),
  });
  for (const scope of scopes) for (const binding of Object.values(scope.bindings)) readBinding(reader, binding);
  return module;
}

function readFunction(reader: Reader, fn: NodePath<FunctionNode>, index: number): void {
  const { source, module } = reader;
  const places = reader.places.takenBy(fn);
  const thisPlace = readThis(reader, fn, places);
  const parameters = childOf<NodePath[]>(fn, 'params').filter(({ node }) => identifierOf(node) !== 'this');
  if (places.length === 0) return;
  const { kind, decorators } = fn.node as { kind?: string; decorators?: unknown[] };
  // What a getter gives is another value than the getter, and a decorator may put anything in a method's place.
  if (kind === 'get' || kind === 'set' || decorators?.length) module.unknown.push(...places);
  if (fn.node.returnType) module.annotated.push(...places.map((place) => [...place, '@result']));
  module.definitions.push({
    kind: 'function',
    ...positionOf(fn),
    places,
    index,
    end: endOf(fn.node),
    name: identifierOf((fn.node as { id?: Node }).id) ?? holderName(fn),
    parameters: parameters.map((each) => readParameter(reader, each)),
    thisPlace,
    takesRes: answersBy(fn, parameters[1]?.node),
    isWrapping: isWrapping(fn),
    forwards: fn.findParent((each) => each.isFunction() || each.isClass()) ? undefined : readWrapper(fn, source.text),
    passesOn: passesOn(fn),
    typing: isTypeScript(source.file) ? typingOf(fn, source.text) : undefined,
    reroutes: parameters.flatMap(({ node }, at) => (reroutes(fn, node) ? at : [])),
    makesObject: makesObject(fn),
  });
  const { listKey, parent } = withCasts(fn);
  if (listKey === 'arguments' && parent.type === 'CallExpression' && !reader.places.listed.has(fn.node))
    readArgument(reader, withCasts(fn), places[0]);
}

function readCall(reader: Reader, call: NodePath): void {
  const { places, module } = reader;
  const isNew = call.isNewExpression();
  if (!isNew && places.of(call)) return readValue(reader, call);
  const callee = places.valueOf(childOf(call, 'callee'));
  const args = argumentsOf(call);
  const position = positionOf(call);
  // The links of a chain are calls on a router, which nothing follows.
  if (callee && !(isChaining(call) && isChaining(receiverOf(call)))) {
    const known = args.some((each) => each.isSpreadElement())
      ? undefined
      : args.map((each) => argumentAt(reader, each));
    module.calls.push({ ...position, place: callee, args: known });
  }
  const isLink = CHAINING.test(memberOf(withCasts(call)) ?? '');
  const result = isNew ? places.of(call) : isLink && isChaining(call) ? undefined : places.resultOf(call);
  if (result && !isNew && call.parent.type !== 'ExpressionStatement') readValue(reader, call, result);

  // The routes of a chain like `express().use(…)` are on its first link, and later routes are on its variable.
  if (isChaining(call)) {
    const first = isLink ? undefined : partsOf(call as NodePath<CallExpression>).router;
    if (!first?.isCallExpression() && !first?.isNewExpression()) return;
    return void module.aliases.push(...places.takenBy(call).map((to): [Place, Place] => [places.madeUp(first), to]));
  }
  const holders = isLink ? [places.madeUp(call)] : places.takenBy(call);
  if (isLink && result) module.aliases.push([result, holders[0]]);
  if (holders.length === 0) return;
  module.definitions.push({ kind: isNew ? 'new' : 'call', ...position, places: holders, callee: callee ?? [] });
  if (isRetyped(call, reader.source.text)) module.annotated.push(...holders);
}

function isRetyped(call: NodePath, text: string): boolean {
  const holder = call.findParent((each) => !each.isObjectExpression() && !each.isObjectProperty()) ?? call;
  const typed = holder.isVariableDeclarator()
    ? holder.node.id
    : (holder.isReturnStatement() ? (holder.getFunctionParent() ?? holder) : holder).node;
  const type = annotationOf(typed, text) ?? (typed as { returnType?: unknown }).returnType;
  return Boolean(type) && type !== 'const' && holder.type !== 'TSSatisfiesExpression';
}

/** The place of an argument. An object that is written there has one whose members are unknown. */
function argumentAt({ places, module }: Reader, given: NodePath): Place | undefined {
  const path = withoutCasts(given);
  if (!path.isObjectExpression()) return path.isFunction() ? places.madeUp(path) : places.valueOf(path);
  const place = places.madeUp(path);
  module.definitions.push({ kind: 'object', ...positionOf(path), places: [place] });
  module.unknown.push(place);
  return place;
}
