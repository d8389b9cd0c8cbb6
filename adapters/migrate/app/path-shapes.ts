// Indexes routes and middleware by an approximate path pattern, so that each is compared only with the few that could
// match the same path.
import type { Stop } from './walk';

/** An approximate path pattern. An `undefined` segment matches anything. With `isOpen`, more segments may follow. */
export interface Shape {
  segments: (string | undefined)[];
  isOpen: boolean;
}

const PARAM = /:\w+(?:\((?:[^()]|\([^()]*\))*\))?/g;
const MAX_VARIANTS = 16;

/** A path with and without each of its optional parts, the fullest first. */
export function variantsOf(path: string): string[] {
  const optional = /\{([^{}]*[^\d,{}][^{}]*)\}|([/.]:\w+(?:\([^()]*\))?)\?/;
  const variants = [path];
  for (let at = 0; at < variants.length && variants.length < MAX_VARIANTS;) {
    const variant = variants[at];
    if (optional.test(variant))
      variants.splice(at, 1, variant.replace(optional, '$1$2'), variant.replace(optional, ''));
    else at++;
  }
  return variants;
}

/** The approximate patterns of a route or middleware. They match every path that it does, and maybe more. */
export function shapesOf({ path, kind, hasRegExp, steps, key }: Stop): Shape[] {
  if (hasRegExp) return [{ segments: [], isOpen: true }];
  const isPrefix = kind === 'middleware' || steps.length === 0 || (kind === 'handler' && 'table' in Object(key));
  return variantsOf(path).map((variant) => {
    const parts = variant
      .replace(PARAM, (param) => (/\(.*[./*]/.test(param) ? '*' : ':'))
      .split('/')
      .filter(Boolean);
    const end = parts.findIndex((part) => /[^\w.~%@:-]/.test(part));
    const known = end === -1 ? parts : parts.slice(0, end);
    return { segments: known.map((part) => (part.includes(':') ? undefined : part)), isOpen: isPrefix || end !== -1 };
  });
}

interface ShapeNode {
  children: Map<string | undefined, ShapeNode>;
  exact: Stop[];
  open: Stop[];
}

const newNode = (): ShapeNode => ({ children: new Map(), exact: [], open: [] });

/** An app's routes and middleware, indexed by approximate path pattern. */
export class StopIndex {
  private readonly root = newNode();
  readonly shapes = new Map<Stop, Shape[]>();

  constructor(stops: Stop[]) {
    for (const stop of stops) {
      this.shapes.set(stop, shapesOf(stop));
      for (const { segments, isOpen } of this.shapes.get(stop)!) {
        let node = this.root;
        for (const key of segments.map((segment) => segment?.toLowerCase())) {
          if (!node.children.has(key)) node.children.set(key, newNode());
          node = node.children.get(key)!;
        }
        (isOpen ? node.open : node.exact).push(stop);
      }
    }
  }

  /** The stops that may share a path with a shape, in no order. */
  overlapping({ segments, isOpen }: Shape): Set<Stop> {
    const found = new Set<Stop>();
    const visit = (node: ShapeNode | undefined, at: number): void => {
      if (!node) return;
      for (const stop of at < segments.length ? node.open : [...node.open, ...node.exact]) found.add(stop);
      if (at >= segments.length && !isOpen) return;
      const segment = segments[at]?.toLowerCase();
      const next =
        segment === undefined ? node.children.values() : [node.children.get(segment), node.children.get(undefined)];
      for (const child of next) visit(child, at + 1);
    };
    visit(this.root, 0);
    return found;
  }
}
