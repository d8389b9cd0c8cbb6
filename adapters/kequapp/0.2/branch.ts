import {
  createBranch,
  type Action,
  type BranchData,
  type ErrorHandlerData,
  type RouteData,
  type Source,
} from '../../../src/index';
import { joinUrls, SCOPE, setupError, shown, TREE } from '../../../src/internal';
import { treeChanged } from '../growing-app';

/** A renderer or error handler, for the requests under `url`. */
export class Scoped {
  constructor(
    readonly kind: 'renderers' | 'errorHandlers',
    readonly url: string,
    readonly data: ErrorHandlerData,
    readonly isCatchAll: boolean,
  ) {}
}

/** What `add` takes. */
export type Addable = RouteData | Source | Scoped;

/** A branch that grows by `add`. */
export class Branch {
  private readonly routes: RouteData[] = [];
  private readonly branches: Source[] = [];
  private readonly scoped: Scoped[] = [];

  constructor(
    private readonly url: string,
    private readonly actions: Action[],
  ) {
    createBranch({ url });
  }

  /** Adds routes, branches, renderers and error handlers, in any order. */
  add(...items: (Addable | Addable[])[]): this {
    for (const item of items.flat()) {
      if (item instanceof Scoped) {
        this.scoped.push(item);
      } else if (Object(item) !== item) {
        throw setupError(
          'ARBOR_BAD_TREE',
          `Branch ${this.url}`,
          `add() takes routes, branches, renderers and error handlers, not ${shown(item)}.`,
        );
      } else if ('method' in item) {
        createBranch({ url: this.url, routes: [item] });
        this.routes.push(item);
      } else {
        createBranch({ url: this.url, branches: [item] });
        this.branches.push(item);
      }
    }
    treeChanged();
    return this;
  }

  /** In 0.2 a url decides where a renderer or error handler applies, so they all move to the top, the narrowest first. */
  [TREE](): BranchData {
    const found: Scoped[] = [];
    const tree = this.collect('/', found);
    const count = ({ url }: Scoped, part: RegExp): number => url.match(part)?.length ?? 0;
    found.sort(
      (a, b) =>
        Number(a.isCatchAll) - Number(b.isCatchAll) ||
        count(b, /\/./g) - count(a, /\/./g) ||
        count(a, /\/:/g) - count(b, /\/:/g),
    );
    const pick = (kind: Scoped['kind']): ErrorHandlerData[] =>
      found.filter((each) => each.kind === kind).map((each) => ({ ...each.data, [SCOPE]: joinUrls(each.url, '/**') }));
    return { ...tree, renderers: pick('renderers'), errorHandlers: pick('errorHandlers') };
  }

  /** `base` is this branch's place below the top one. */
  private collect(base: string, found: Scoped[]): BranchData {
    const branches = this.branches.map((child) =>
      child instanceof Branch ? child.collect(joinUrls(base, child.url), found) : child,
    );
    for (const each of this.scoped)
      found.push({ ...each, url: joinUrls(base, each.url).replace(/\/\*\*$/, '') || '/' });
    return { url: this.url, actions: this.actions, routes: [...this.routes], branches };
  }
}
