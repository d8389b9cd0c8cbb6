// Finds the test that is running. No test runner has an API for that, so this file reads each runner's internal state.
import { createHook, executionAsyncResource } from 'node:async_hooks';
import { EventEmitter } from 'node:events';
import { relative } from 'node:path';
import vm from 'node:vm';
import { ROOT_VARIABLE, type TestName } from '../recording/spool';

interface Task {
  name: string;
  suite?: Task;
  parent?: Task | null;
  filepath?: string;
}

interface Globals {
  [JEST]?: {
    state?: { testPath?: string; currentTestName?: string; currentConcurrentTestName?(): string | undefined };
  };
  __vitest_worker__?: { filepath?: string; current?: Task };
}

const JEST: unique symbol = Symbol.for('$$jest-matchers-object');
// A coverage tool starts a wrapper with a random name, and only later puts the real script in its place.
const script = (): string => process.argv[1] ?? '';
const root = process.env[ROOT_VARIABLE] ?? process.cwd();

let sandboxes: WeakRef<Globals>[] = [];
let mocha: { currentRunnable?: { file?: string; parent?: { file?: string }; fullTitle(): string } } | undefined;
const nodeTests = new WeakMap<object, Task>();

/** Makes a path relative to the project root, so that it is the same in every checkout. */
export function fromRoot(file: string): string {
  return relative(root, file).replaceAll('\\', '/');
}

/** Starts to follow the test runner, if this process is one. */
export function followTests(): void {
  // Jest runs each file in a context of its own. The app may make some too.
  const { createContext } = vm;
  vm.createContext = (...args) => {
    const context = createContext(...args);
    const isRunners = (each: WeakRef<Globals>): boolean => Boolean(each.deref()?.[JEST]);
    sandboxes = [new WeakRef(vm.runInContext('this', context)), ...sandboxes.filter(isRunners).slice(0, 1)];
    return context;
  };
  if (process.argv.slice(1).some((word) => /mocha/.test(word))) followMocha();

  if (process.env.NODE_TEST_CONTEXT || /(?:^|[\\/._-])(?:tests?|spec)[\\/._-]/.test(fromRoot(script())))
    followNodeTests();
}

// Its runner is an emitter that nothing exports.
function followMocha(): void {
  const { emit } = EventEmitter.prototype;
  const found = (runner: object): void => void (mocha = runner);
  EventEmitter.prototype.emit = function (event, ...args) {
    if (event === 'start' && 'runTests' in this) found(this);
    return emit.call(this, event, ...args);
  };
}

// Each test of node:test is an async resource, and all that it starts descends from it.
function followNodeTests(): void {
  createHook({
    init(_id, type, _trigger, resource) {
      const test = type === 'Test' ? (resource as Task) : nodeTests.get(executionAsyncResource());
      if (test) nodeTests.set(resource, test);
    },
  }).enable();
}

function nameOf(task: Task | undefined, outer: 'suite' | 'parent'): string | undefined {
  const names: string[] = [];
  for (let at = task; at && !at.filepath && at.name !== '<root>'; at = at[outer] ?? undefined) names.unshift(at.name);
  return names.join(' ').trim() || undefined;
}

/** The test that the running code belongs to. */
export function currentTest(): TestName {
  for (const globals of [globalThis as Globals, ...sandboxes.map((each) => each.deref())]) {
    const vitest = globals?.__vitest_worker__;
    if (vitest?.filepath) return { file: fromRoot(vitest.filepath), name: nameOf(vitest.current, 'suite') };
    const jest = globals?.[JEST]?.state;
    if (jest?.testPath)
      return { file: fromRoot(jest.testPath), name: jest.currentConcurrentTestName?.() ?? jest.currentTestName };
  }
  const running = mocha?.currentRunnable;
  if (running) return { file: fromRoot(running.file ?? running.parent?.file ?? script()), name: running.fullTitle() };
  return { file: fromRoot(script()), name: nameOf(nodeTests.get(executionAsyncResource()), 'parent') };
}
