// One file as plain facts: its routes, what it defines, and where its values go.
import type { NodePath } from '@babel/traverse';
import type { CallExpression, Function as FunctionNode, Node } from '@babel/types';
import {
  calleeName,
  childOf,
  identifierOf,
  keyOf,
  memberOf,
  methodOf,
  textOf,
  VERBS,
  withCasts,
  withoutCasts,
} from '../../project/nodes';
import type { Source } from '../../project/source';
import { readClass, readParameter, readThis } from './classes';
import { throwsNonError } from './effects';
import { positionOf, type Definition, type Module, type Reader } from './facts';
import { Places, type Place, type Resolve } from './places';
import { readModuleSyntax, readValue } from './reads';
import { CHAINING, readMiddleware, readRoute } from './routes';
import { isWrapping, readWrapper } from './wrappers';

const READS_ROUTE = /\breq(?:uest)?\??\.route\b|\broute\b[^{};]*\} = req/;

/** Reads a file. */
export function readModule(source: Source, resolve: Resolve): Module {
  const { file } = source;
  const lists = {
    definitions: [],
    routes: [],
    middleware: [],
    aliases: [],
    uses: [],
    called: [],
    inspected: [],
    passed: [],
    bound: [],
    opaque: [],
    stackReads: [],
    skipsRoutes: false,
  };
  const module: Module = { file, ...lists, throwsNonError: throwsNonError(source.program.node) };
  const reader: Reader = { source, module, places: new Places(file, resolve), inRoutes: new Set() };
  source.verbCalls.forEach((call, index) => readRoute(reader, call, index));
  source.functions.forEach((fn, index) => readFunction(reader, fn, index));
  source.program.traverse({
    CallExpression: (call) => readCall(reader, call),
    NewExpression: (path) =>
      define(reader, path, { callee: reader.places.of(childOf(path, 'callee')), isObject: true }),
    ObjectExpression(path) {
      const { properties } = path.node;
      if (properties.some((each) => each.type !== 'SpreadElement' && VERBS.test(keyOf(each.key, each.computed) ?? '')))
        define(reader, path, { isObject: true });
    },
    'MemberExpression|OptionalMemberExpression'(path: NodePath) {
      const object = withoutCasts(childOf(path, 'object'));
      if (memberOf(withCasts(object)) !== 'stack') return;
      const written = textOf(object.node, source.text);
      // A request leads to every router of its app.
      const isOfRequest =
        /(?:_router|\bapp\??\.router)$/.test(written) || (/\broute$/.test(written) && READS_ROUTE.test(source.text));
      module.stackReads.push({ ...positionOf(file, path), place: reader.places.of(object), isOfRequest });
    },
    StringLiteral(path) {
      module.skipsRoutes ||= path.node.value === 'route' && path.listKey === 'arguments';
      if (path.node.value.startsWith('/') && !path.listKey) define(reader, path, { text: path.node.value });
    },
    'ThisExpression|Super': (path: NodePath) => readValue(reader, path),
    Class: (path) => readClass(reader, path),
    AssignmentExpression(path) {
      const [target, value] = [reader.places.setBy(path.get('left')), withoutCasts(path.get('right'))];
      if (target && !reader.places.of(value) && !/Function|^Object|^Class|^Null/.test(value.type))
        module.opaque.push(target);
    },
    ReferencedIdentifier(path) {
      if (path.isIdentifier()) readValue(reader, path);
    },
    'ModuleSpecifier|ExportDeclaration|TSImportEqualsDeclaration': (path: NodePath) => readModuleSyntax(reader, path),
  });
  return module;
}

function holdersOf({ places, inRoutes }: Reader, path: NodePath): Place[] {
  return inRoutes.has(path.node) ? [places.madeUp(path)] : places.takenBy(path);
}

function define(reader: Reader, path: NodePath, facts: Partial<Definition>): void {
  const { places = holdersOf(reader, path) } = facts;
  if (places.length > 0) reader.module.definitions.push({ ...positionOf(reader.source.file, path), ...facts, places });
}

function readFunction(reader: Reader, fn: NodePath<FunctionNode>, index: number): void {
  const { parentPath: call, listKey } = withCasts(fn);
  const isWrapped =
    call!.isCallExpression() &&
    call.node.arguments.length === 1 &&
    listKey === 'arguments' &&
    !reader.inRoutes.has(fn.node);
  const wrapper = isWrapped ? reader.places.of(childOf(call, 'callee')) : undefined;
  const forwards = wrapper ? undefined : readWrapper(fn, reader.source.text);
  const places = holdersOf(reader, wrapper ? call! : fn);
  const thisPlace = readThis(reader, fn, places);
  if (places.length === 0) return;
  const parameters = childOf<NodePath[]>(fn, 'params').map((each) => readParameter(reader, each));
  define(reader, fn, {
    places,
    index,
    wrapper,
    wrapperName: wrapper && calleeName(call!),
    forwards,
    parameters,
    thisPlace,
    takesRes: /^_?res/i.test(identifierOf(fn.node.params[1]) ?? ''),
    isWrapping: isWrapping(fn),
  });
}

function readCall(reader: Reader, call: NodePath<CallExpression>): void {
  const { places } = reader;
  if (/^(?:use|param)$/.test(methodOf(call))) readMiddleware(reader, call);
  if (places.of(call)) return readValue(reader, call);
  const result = places.resultOf(call);
  if (result && call.parent.type !== 'ExpressionStatement') readValue(reader, call, result);
  // A chain such as `express().use(…)` gives what its first link does.
  let first: NodePath = call;
  while (CHAINING.test(methodOf(first))) first = withoutCasts(childOf(first, 'callee.object'));
  if (!first.isCallExpression() && !first.isNewExpression()) return;
  // The calls of a chain are on its first link, and later ones on the name that it is given.
  const made = places.madeUp(first);
  reader.module.aliases.push(
    ...(first === call ? [] : holdersOf(reader, call)).map((to): [Place, Place] => [made, to]),
  );
  if (first !== call) return;
  const isChained = CHAINING.test(memberOf(withCasts(call)) ?? '');
  const callee = places.of(childOf(first, 'callee')) ?? [];
  define(reader, call, {
    places: isChained ? [made] : holdersOf(reader, call),
    callee,
    flags: flagsIn(first.node.arguments[0]),
  });
}

function flagsIn(node: Node | undefined): Definition['flags'] {
  if (node?.type !== 'ObjectExpression') return undefined;
  return Object.fromEntries(
    node.properties.flatMap((each) =>
      each.type === 'ObjectProperty' && each.value.type === 'BooleanLiteral'
        ? [[keyOf(each.key, each.computed), each.value.value]]
        : [],
    ),
  );
}
