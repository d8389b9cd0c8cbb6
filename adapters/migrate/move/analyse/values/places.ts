// Defines a "place", the unit of data-flow analysis: a variable or a module's exports, plus a path of members.
import type { NodePath } from '@babel/traverse';
import type { Node } from '@babel/types';
import { loadedBy } from '../../project/loads';
import {
  childOf,
  isBind,
  isChaining,
  keyOf,
  parentOf,
  positionOf,
  receiverOf,
  withCasts,
  withoutCasts,
} from '../../project/nodes';
import { ANY_FILE, type Project } from '../../project/project';

/**
 * A root, and the members below it. Besides names there are `@new` for an instance, `@this` for one as its class's own
 * code sees it, `@result` for what a call gives, `@chain` for what more calls such as `.use(…)` on that give, and
 * `@last` for an array's last item.
 */
export type Place = readonly string[];

/** Finds places in one file. */
export class Places {
  /** The expressions that a route or `use` lists. Each has a place that is made up. */
  readonly listed = new Set<Node>();

  constructor(
    private readonly project: Project,
    private readonly file: string,
  ) {}

  /** The place of the exports of this file, or of the module with a specifier. */
  exports(specifier?: string): Place {
    return [specifier === undefined ? this.file : this.project.resolve(specifier, this.file)];
  }

  /** The place of a variable, by the identifier that declares it. */
  variable({ start }: Node): Place {
    return [`${this.file}#${start}`];
  }

  /** The place that an expression reads. */
  of(given: NodePath): Place | undefined {
    const path = withoutCasts(given);
    const { node } = path;
    if (node.type === 'Identifier') {
      const binding = path.scope.getBinding(node.name);
      if (binding) return this.variable(binding.identifier);
      return node.name === 'exports' ? this.exports() : undefined;
    }
    if (node.type === 'MemberExpression' || node.type === 'OptionalMemberExpression') {
      const key = keyOf(node.property, node.computed);
      if (key === 'exports' && node.object.type === 'Identifier' && node.object.name === 'module')
        return this.exports();
      const object = childOf(path, 'object');
      return key === undefined ? undefined : below(this.valueOf(object), key);
    }
    if (node.type === 'CallExpression') {
      if (isBind(path)) return this.of(childOf(path, 'callee.object'));
      const loaded = loadedBy(path, this.file);
      return loaded && ('name' in loaded ? this.exports(loaded.name) : [ANY_FILE + loaded.start]);
    }
    if (node.type === 'AwaitExpression') return this.valueOf(childOf(path, 'argument'));
    if (node.type === 'NewExpression') return below(this.of(childOf(path, 'callee')), '@new');
    if (node.type !== 'ThisExpression' && node.type !== 'Super') return undefined;
    const owner = path.findParent(
      (each) => each.parent.type === 'ClassBody' || (each.isFunction() && !each.isArrowFunctionExpression()),
    );
    // At the top of a CommonJS file, `this` is its exports.
    if (!owner || node.type === 'ThisExpression') return owner ? this.thisIn(owner) : this.exports();
    const parent = parentOf(owner).isClassBody() ? this.of(childOf(parentOf(owner, 2), 'superClass')) : undefined;
    return path.key === 'callee' || isStatic(owner) ? parent : below(parent, '@new');
  }

  /** The place that an expression reads, or else that of what it calls for. */
  valueOf(path: NodePath): Place | undefined {
    return this.of(path) ?? this.resultOf(withoutCasts(path));
  }

  /** The place of `this` in a function or a member of a class. */
  thisIn(owner: NodePath): Place {
    if (!parentOf(owner).isClassBody()) return [...this.madeUp(owner), '@this'];
    const own = this.ofClass(parentOf(owner, 2));
    return isStatic(owner) ? own : [...own, '@this'];
  }

  /** The place that a class's members are below. */
  ofClass(path: NodePath): Place {
    const { id } = path.node as { id?: Node };
    return id ? this.variable(id) : this.madeUp(path);
  }

  /** The place that an assignment sets. What a class's code puts on `this`, its instances have. */
  setBy(target: NodePath): Place | undefined {
    const place = this.of(target);
    return place && [place[0], ...place.slice(1).map((step, at) => (at === 0 && step === '@this' ? '@new' : step))];
  }

  /** A place for an expression that has no name. */
  madeUp({ node }: NodePath): Place {
    return [`${this.file}#${node.start}-${node.end}`];
  }

  /** The place of what a call gives, such as the controller that a factory makes. */
  resultOf(path: NodePath): Place | undefined {
    if (path.node.type !== 'CallExpression') return undefined;
    // A chain may have thousands of links, which share one place.
    let first = path;
    while (isChaining(first) && isChaining(receiverOf(first))) first = receiverOf(first);
    const result = below(this.of(childOf(first, 'callee')), '@result');
    return first === path ? result : below(result, '@chain');
  }

  /** The places that an expression's value is put in. There are none if it is used in another way. */
  takenBy(given: NodePath): Place[] {
    if (this.listed.has(withoutCasts(given).node)) return [this.madeUp(withoutCasts(given))];
    const path = withCasts(given);
    const { parent, key } = path;
    const parentPath = parentOf(path);
    const within = (outer: NodePath, step: string | undefined): Place[] =>
      step === undefined ? [] : this.takenBy(outer).map((place) => memberAt(place, step));
    if (path.isFunctionDeclaration() || path.isClassDeclaration()) {
      const own = path.node.id ? [this.variable(path.node.id)] : [];
      return parent.type === 'ExportDefaultDeclaration' ? [...own, this.exports()] : own;
    }
    if (path.isObjectMethod()) return within(parentPath, keyOf(path.node.key, path.node.computed));
    if (path.isMethod()) return this.member(path);
    switch (parent.type) {
      case 'VariableDeclarator':
        return key === 'init' && parent.id.type === 'Identifier'
          ? [this.of(childOf(parentPath, 'id')) ?? this.variable(parent.id)]
          : [];
      case 'AssignmentExpression': {
        const target = key === 'right' && parent.operator === '=' && this.setBy(childOf(parentPath, 'left'));
        return target ? [target, ...this.takenBy(parentPath)] : [];
      }
      case 'ObjectProperty':
        return key === 'value' ? within(parentOf(path, 2), keyOf(parent.key, parent.computed)) : [];
      case 'ClassProperty':
      case 'ClassPrivateProperty':
        return key === 'value' ? this.member(parentPath) : [];
      case 'SpreadElement':
        return parentPath.parent.type === 'ObjectExpression' ? this.takenBy(parentOf(path, 2)) : [];
      case 'ArrayExpression':
        if (key === parent.elements.length - 1) return within(parentPath, '@last');
        return given.isFunction() ? [this.madeUp(given)] : [];
      case 'ReturnStatement':
      case 'ArrowFunctionExpression': {
        const fn = path.getFunctionParent();
        // What a getter returns is read with no call.
        return fn && key !== 'params' && !fn.isMethod({ kind: 'get' }) ? within(fn, '@result') : [];
      }
      case 'CallExpression':
        return path.listKey === 'arguments' && given.isFunction() ? [this.madeUp(given)] : [];
      case 'ExportSpecifier':
        return [this.exported(parent.exported)];
      case 'ExportDefaultDeclaration':
      case 'TSExportAssignment':
        return [this.exports()];
      default:
        return [];
    }
  }

  /** The place of an export of this file, or of the module with that specifier. */
  exported(name: Node, specifier?: string): Place {
    return memberAt(this.exports(specifier), keyOf(name, false) ?? '');
  }

  private member(path: NodePath): Place[] {
    const { key, computed } = path.node as { key: NodePath['node']; computed?: boolean };
    const name = keyOf(key, computed);
    const own = this.ofClass(parentOf(path, 2));
    if ((path.node as { kind?: string }).kind === 'constructor') return [own];
    return name === undefined ? [] : [[...own, ...(isStatic(path) ? [] : ['@new']), name]];
  }
}

/** The place that an expression of a project reads. */
export const placeOf = (project: Project, path: NodePath): Place | undefined =>
  new Places(project, positionOf(path).file).of(path);

const isStatic = ({ node }: NodePath): boolean =>
  node.type === 'StaticBlock' || Boolean((node as { static?: boolean }).static);

/** A member of a place. A default export is the module itself, as it is between CommonJS and ES modules. */
export function memberAt(place: Place, step: string): Place {
  return step === 'default' ? place : [...place, step === 'prototype' ? '@new' : step];
}

const below = (place: Place | undefined, step: string): Place | undefined => place && memberAt(place, step);

/** A place and all of its parents, the outermost first. */
export const prefixesOf = (place: Place): Place[] => place.map((_, at) => place.slice(0, at + 1));

/** The name of the innermost member that a place is in. */
export const memberNameIn = (place: Place): string | undefined =>
  place.slice(1).findLast((step) => !step.startsWith('@'));

/** Serialises a place for use as a map key. */
export function nameOf(place: Place): string {
  return place.join('\0');
}
