// Answers questions about what a variable holds, such as "is it an Express router?". The answer is yes only if it is
// true of every possible value, except in methods with "may" in their name.
import { CHAINING } from '../../project/nodes';
import { PACKAGE, type Project } from '../../project/project';
import type { CallValue, Definition, Forwarding, FunctionValue, RouterCall, Wrapping } from './facts';
import { onlyFunctions, writtenIn, type Flow, type PossibleValues, type WrapperFilter } from './flow';
import type { Place } from './places';
import type { Values } from './values';

const CHAIN = `(?: ${CHAINING.source.slice(1, -1)} @result| @chain)*`;
const MAKER = '(?:express(?: Router)?|express-promise-router|arbor-express/express mount)';
const ROUTER = new RegExp(`^${MAKER} @(?:result|new)${CHAIN}$`);
const ROUTER_MAKER = new RegExp(`^${MAKER}$`);
const TO_HANDLER = /^arbor-express\/(?:express|connect) toHandler$/;
const TO_MIDDLEWARE = /^arbor-express\/(?:express|connect) toMiddleware$/;
const MOVED = /^arbor-express\/(?:express|connect) to(?:Handler|Middleware) @result$/;
const ERROR_MAKER = /^(?:http-errors(?: [A-Z]\w+)?|(?:@hapi\/)?boom (?!is)\w+|arbor-express Ex \w+)$/;
const ASYNC_HANDLER: Forwarding = { needsPromise: false, hasOwnTypes: false };

/** The functions that turn an action into an Express handler or middleware. */
export type Maker = 'toHandler' | 'toMiddleware';

/** A place in a package as words, such as `express Router @result`. */
export const wordsOf = (place: Place): string => place.join(' ').slice(PACKAGE.length);

/** Tells where a variable's values come from, such as `express.Router()` or `toHandler`. */
export class Origins {
  constructor(
    private readonly flow: Flow,
    private readonly values: Values,
    private readonly project: Project,
  ) {}

  /** Whether a call is certainly on an Express app or router. If tracing fails, Express's type is enough. */
  isOnRouter({ router, hint }: RouterCall): boolean {
    const held = this.values.at(router);
    return this.otherThanRouters(held).length === 0 && (hint === 'typed' || this.isOnly(held, ROUTER));
  }

  /** Whether nothing speaks against that. It is enough for `toHandler`, which gives a handler like any other. */
  mayBeOnRouter({ file, router, hint }: RouterCall): boolean {
    const held = this.values.at(router);
    const isMock = (other: Definition | Place): boolean => 'file' in other && this.project.isTest(other.file);
    const isLikely = hint === 'typed' || (hint === 'named' && !this.project.hasLookalike(file));
    return this.otherThanRouters(held).every(isMock) && (isLikely || this.has(held, ROUTER));
  }

  /** The package that a place may come from. */
  packageOf(place: Place): string | undefined {
    return this.flow.heldAt(this.flow.sourcesOf(place)).fromPackages[0]?.[0].slice(PACKAGE.length);
  }

  /** The calls that may have made the router at a place. */
  routersAt(place: Place | undefined): CallValue[] {
    const calls = place ? this.values.at(place).values.filter((each): each is CallValue => 'callee' in each) : [];
    return calls.filter(({ callee }) => callee.length > 0 && this.has(this.values.at(callee), ROUTER_MAKER));
  }

  /** The text of a constant. */
  textAt(place: Place): string | undefined {
    const held = this.values.surelyAt(place);
    const [text, ...others] = new Set(writtenIn(held).map((each) => (each.kind === 'text' ? each.text : undefined)));
    return held.isComplete && held.fromPackages.length + others.length === 0 ? text : undefined;
  }

  /** Which of this package's two makers of an Express function a callee is sure to be. */
  makerAt(callee: Place | undefined): Maker | undefined {
    // Most callees are ruled out without the slow search through parameters.
    const direct = callee?.length ? this.flow.heldAt(this.flow.sourcesOf(callee)) : undefined;
    const isSure = (words: RegExp): boolean =>
      Boolean(callee && direct && this.has(direct, words) && this.isOnly(this.values.at(callee), words));
    return isSure(TO_HANDLER) ? 'toHandler' : isSure(TO_MIDDLEWARE) ? 'toMiddleware' : undefined;
  }

  /** Whether a place holds what one of those has made of an action. `bind` would make a plain function of that. */
  hasMoved(place: Place): boolean {
    const held = this.values.surelyAt(place);
    if (!this.isOnly(held, MOVED) || held.sources.some((each) => this.flow.isBound(each))) return false;
    // What `toMiddleware` makes of a branch is no action.
    const guards = held.values.filter((each) => 'callee' in each && this.makerAt(each.callee) === 'toMiddleware');
    const wrappings = this.flow.wrappingsAt(place).filter(({ callee }) => this.makerAt(callee) === 'toMiddleware');
    return (
      guards.length <= wrappings.length && wrappings.every(({ argument }) => this.flow.functionsAt(argument).length > 0)
    );
  }

  isFromExpress(callee: Place): boolean {
    return this.isOnly(this.values.at(callee), /^arbor-express\/(?:express fromExpress|connect fromMiddleware)$/);
  }

  mayHaveMoved(place: Place): boolean {
    return this.has(this.values.at(place), MOVED);
  }

  /** Whether a place holds one function, and can hold nothing else. */
  holdsOnly(place: Place, value: FunctionValue): boolean {
    return onlyFunctions(this.values.surelyAt(place))?.every((each) => each === value) ?? false;
  }

  /**
   * How a wrapper passes a handler's errors on, if that is all it does. It must be a known package's, or a top-level
   * function that nothing reassigns. What comes by `this` or a parameter may be another, which checks the request.
   */
  forwarding(wrapper: Place): Forwarding | undefined {
    const held = this.values.surelyAt(wrapper);
    const [own, ...others] = [...held.values, ...held.fromPackages];
    const isIndirect = (source: Place): boolean =>
      source.some((step) => /^@(?:this|new|result)$/.test(step) || this.flow.parameterAt(step));
    if (!own || others.length > 0 || !held.isComplete || held.sources.some(isIndirect)) return undefined;
    if (!('kind' in own)) return wordsOf(own) === 'express-async-handler' ? ASYNC_HANDLER : undefined;
    return own.kind === 'function' ? own.forwards : undefined;
  }

  /** Whether a call of what a place holds is sure to give an object, which `next` takes for an error. */
  makesError(callee: Place | undefined): boolean {
    if (!callee) return false;
    const held = this.values.surelyAt(callee);
    return this.isOnly(held, ERROR_MAKER) || Boolean(onlyFunctions(held)?.every(({ makesObject }) => makesObject));
  }

  /** Whether a place is seen to hold error middleware, by itself or in a list. */
  takesErrors(place: Place, seen = new Set<Definition>()): boolean {
    return this.values.at(place).values.some((each) => {
      if (each.kind === 'function') return each.parameters.length > 3;
      return (
        each.kind === 'object' && !seen.has(each) && each.items?.some((item) => this.takesErrors(item, seen.add(each)))
      );
    });
  }

  /** The functions that a place may hold, or that a wrapper there may have been given. */
  functionsBehind(place: Place, seen = new Set<Wrapping>()): FunctionValue[] {
    const wrappings = this.flow
      .wrappingsAt(place)
      .filter((each) => !seen.has(each) && seen.add(each) && this.mayWrap(each));
    return [
      ...this.flow.functionsAt(place),
      ...wrappings.flatMap(({ argument }) => this.functionsBehind(argument, seen)),
    ];
  }

  /** Whether a call may be a wrapper around a handler, as against a factory, which makes its own. */
  readonly mayWrap: WrapperFilter = ({ callee, isInline, isListed }) => {
    if (this.makerAt(callee) || this.forwarding(callee)) return true;
    return (isInline || isListed) && !this.mayBeFactory(callee);
  };

  private mayBeFactory(callee: Place): boolean {
    const result = [...callee, '@result'];
    const isOwn = this.flow.functionsAt(result).some(({ isWrapping }) => !isWrapping);
    const wrapsOwn = ({ isInline, argument }: Wrapping): boolean =>
      isInline && !this.flow.functionsAt(argument)[0]?.isWrapping;
    return isOwn || this.flow.wrappingsAt(result).some(wrapsOwn);
  }

  private otherThanRouters(held: PossibleValues): (Definition | Place)[] {
    const isRouterClass = (each: Definition): boolean =>
      each.kind === 'new' && each.callee.length > 0 && this.has(this.values.at(each.callee), ROUTER_MAKER);
    return [
      ...writtenIn(held).filter((each) => !isRouterClass(each)),
      ...held.fromPackages.filter((each) => !ROUTER.test(wordsOf(each))),
    ];
  }

  private has({ fromPackages }: PossibleValues, words: RegExp): boolean {
    return fromPackages.some((each) => words.test(wordsOf(each)));
  }

  private isOnly(held: PossibleValues, words: RegExp): boolean {
    const isOwn = writtenIn(held).some(({ kind }) => kind !== 'new' || words !== ROUTER);
    return (
      held.isComplete && !isOwn && this.has(held, words) && held.fromPackages.every((each) => words.test(wordsOf(each)))
    );
  }
}
