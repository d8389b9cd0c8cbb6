import { addTo, groupBy } from '../../../lists/groups';
import { memoized } from '../../../lists/memoized';
import type { Position } from '../../project/nodes';
import type { Project } from '../../project/project';
import type { Definition, FunctionValue, MemberUse, Module } from './facts';
import { functionsIn, isOfPackage, writtenIn, type Flow, type PossibleValues } from './flow';
import { memberNameIn, nameOf, prefixesOf, type Place } from './places';

/** The arguments that a parameter gets. They are all only if `isComplete`. */
interface Arguments {
  places: Place[];
  isComplete: boolean;
}

/** Resolves every value that a variable can hold, including arguments, and members assigned through an alias. */
export class Values {
  private readonly known = new Map<string, PossibleValues>();
  /** For a member, the other names under which it is set. */
  private readonly setAs = new Map<string, Place[]>();
  /** The members that a test sets, and the exports that it hands to other code, as in `stub(auth, 'check')`. */
  private readonly stubbed = new Set<string>();
  private readonly members: Map<string, MemberUse[]>;

  constructor(
    private readonly flow: Flow,
    modules: Module[],
    private readonly project: Project,
  ) {
    const assigned = modules.flatMap((module) => module.assigned).filter(({ place }) => place.at(-2) !== '@new');
    const holders = assigned.map(({ place }) => this.at(place.slice(0, -1)).sources);
    assigned.forEach(({ file, place }, at) => {
      const names = holders[at].map((source) => nameOf([...source, ...place.slice(-1)]));
      if (project.isTest(file)) for (const name of names) this.stubbed.add(name);
      else for (const name of names.slice(1)) addTo(this.setAs, name, place);
    });
    for (const { file, uses, passed } of modules)
      for (const { place } of project.isTest(file) ? [...uses, ...passed] : [])
        for (const source of flow.sourcesOf(place).places)
          if (project.imports.has(source[0])) this.stubbed.add(nameOf(source));
    this.members = groupBy(
      modules.flatMap(({ members }) => members),
      ({ name }) => name,
    );
    this.known.clear();
  }

  /** What a place can hold. */
  at(place: Place): PossibleValues {
    const name = nameOf(place);
    const known = this.known.get(name);
    if (known) return known;
    const found = this.flow.sourcesOf(place, (each) => [...this.givenTo(each).places, ...(this.setAs.get(each) ?? [])]);
    const held = this.flow.heldAt(found, (each) => this.givenTo(each).isComplete);
    // A function that calls itself finds this.
    this.known.set(name, held);
    const whole = { ...held, isComplete: held.isComplete && !held.sources.some((each) => this.isDeadEnd(each, held)) };
    this.known.set(name, whole);
    return whole;
  }

  /** What a place can hold, where unseen code that is given an object may also have replaced its members. */
  surelyAt(place: Place): PossibleValues {
    const held = this.at(place);
    return held.isComplete && writtenIn(held).some((each) => this.isReplaceable(each))
      ? { ...held, isComplete: false }
      : held;
  }

  /** Finds a use, in `files`, of a member that contains one of these places, on an object that can't be traced. */
  unknownUse(places: Place[], files: Set<string>): Position | undefined {
    const followed = new Set(places.flatMap(prefixesOf).map(nameOf));
    const isUnknown = ({ file, name, object }: MemberUse): boolean =>
      files.has(file) && !(object && (followed.has(nameOf([...object, name])) || this.at(object).isComplete));
    const usesAt = (place: Place): MemberUse[] => {
      const name = memberNameIn(place);
      // A factory is called with no response, and gives the function.
      return this.members.get(name ?? '')?.filter(({ lacksResponse }) => !lacksResponse || name !== place.at(-1)) ?? [];
    };
    return [...new Set(places.flatMap(usesAt))].find(isUnknown);
  }

  /** Whether a test may put a stand-in at a place: by a mock of its module, or by a stub on an object that holds it. */
  isMocked(place: Place): boolean {
    const holders = this.flow.sourcesOf(place).places.flatMap(prefixesOf);
    return holders.some((each) => this.project.mocked.has(each[0]) || this.stubbed.has(nameOf(each)));
  }

  /** Whether a source is the result of a call whose function is unknown, as `list.pop()` is. */
  private isDeadEnd(source: Place, held: PossibleValues): boolean {
    if (isOfPackage(source)) return false;
    if (source.includes('@chain') && writtenIn(held).some(({ kind }) => kind !== 'new')) return true;
    return source.some((step, at) => {
      const callee = step === '@result' ? this.at(source.slice(0, at)) : undefined;
      return callee && callee.fromPackages.length + functionsIn(callee).length === 0;
    });
  }

  private readonly isReplaceable = memoized((value: Definition): boolean =>
    this.flow
      .trace(value.places)
      .places.filter((place) => place.length > 1 && !place.includes('@result'))
      .flatMap((place) => prefixesOf(place.slice(0, -1)))
      .some((holder) => this.flow.escapesOf(holder).some(({ file }) => !this.project.isTest(file))),
  );

  private givenTo(name: string): Arguments {
    const parameter = this.flow.parameterAt(name);
    return parameter ? this.argumentsOf(parameter.owner)[parameter.index] : { places: [], isComplete: false };
  }

  private readonly argumentsOf = memoized((owner: FunctionValue): Arguments[] => {
    const { places, isCut } = this.flow.trace(owner.places);
    const calls = places.flatMap((place) => this.flow.callsOf(place));
    const hasAllCalls =
      !isCut && calls.length > 0 && !places.flatMap(prefixesOf).some((place) => this.flow.escapesOf(place).length > 0);
    return owner.parameters.map((_, index) => {
      const args = calls.flatMap(({ args: own }) => (own ? own.slice(index, index + 1) : [undefined]));
      const known = args.filter((each) => each !== undefined);
      return { places: known, isComplete: hasAllCalls && known.length === args.length };
    });
  });
}
