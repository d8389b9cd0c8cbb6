import { createApp, type App, type BranchData } from '../../src/index';
import { TREE } from '../../src/internal';

let edition = 0;

/** Builders call this when they are added to. A branch doesn't know which apps it is in, so all compile again. */
export function treeChanged(): void {
  edition++;
}

/** An app for a tree that may grow after the app was made. It compiles on the first request after a change. */
export function growingApp(tree: () => BranchData): App {
  let compiled: { app: App; edition: number } | undefined;
  const listener: (...args: Parameters<App>) => void = (req, res, next) => {
    if (compiled?.edition !== edition) compiled = { app: compileOrRefuse(tree), edition };
    compiled.app(req, res, next);
  };
  return Object.assign(listener, { [TREE]: tree });
}

// Each piece was checked when it was added, but urls can still clash once joined, and a request must not crash the process.
function compileOrRefuse(tree: () => BranchData): App {
  try {
    return createApp(tree());
  } catch (error) {
    return createApp({ actions: [() => Promise.reject(error)] }, { fallthrough: false });
  }
}
