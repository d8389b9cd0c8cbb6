// Resolves a module name to a file, and works out the directory and Node flags needed to run it.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';

/** How to start the process of a module. */
export interface Launch {
  /** As the user wrote it. */
  name: string;
  file: string;
  cwd: string;
  /** The folder in which it differs from the others. */
  root: string;
  execArgv: string[];
  env: NodeJS.ProcessEnv;
}

/**
 * Returns how to start each module. Modules of different packages each run from their own package, with its `.env` and
 * tsconfig.
 */
export function launchesFor(names: readonly string[]): Launch[] {
  const files = names.map(resolveModule);
  const homes = files.map((file) => nearest(file, 'package.json', isPackage));
  const here = process.cwd();
  const isShared = (home: string): boolean =>
    homes.every((each) => each === home) && (homes.length > 1 || (here + sep).startsWith(home + sep));

  return files.map((file, index) => {
    const home = homes[index];
    const cwd = home === undefined || isShared(home) ? here : home;
    const root = home === undefined || homes.every((each) => each === home) ? dirname(file) : home;
    const launch: Launch = { name: names[index], file, cwd, root, execArgv: [], env: { ...process.env, PWD: cwd } };
    return /\.[cm]?tsx?$/.test(file) ? withTypeScript(launch) : launch;
  });
}

function resolveModule(name: string): string {
  for (const ending of ['', '.ts']) {
    try {
      return require.resolve(resolve(name) + ending);
    } catch {
      // The next ending may do.
    }
  }
  throw new Error(`Can't load ${name}: there is no such module`);
}

function withTypeScript(launch: Launch): Launch {
  const { name, file, env } = launch;
  const tsx = nearest(file, 'node_modules/tsx/package.json');
  if (tsx) {
    const project = nearest(file, 'tsconfig.json');
    const loader = pathToFileURL(require.resolve('tsx', { paths: [tsx] })).href;
    const config = project && { TSX_TSCONFIG_PATH: join(project, 'tsconfig.json') };
    return { ...launch, execArgv: ['--import', loader], env: { ...config, ...env } };
  }
  if (
    (process.features as { typescript?: unknown }).typescript ||
    /--(?:import|(?:experimental-)?loader|require)|-r /.test(env.NODE_OPTIONS ?? '')
  )
    return launch;
  if (process.allowedNodeEnvironmentFlags.has('--experimental-strip-types'))
    return { ...launch, execArgv: ['--experimental-strip-types'] };
  throw new Error(
    `Can't load ${name}: TypeScript needs tsx in that project, or Node 22.6 or later. Or compile it first`,
  );
}

/** The nearest folder above a file that holds `name`. */
function nearest(file: string, name: string, accepts: (path: string) => boolean = () => true): string | undefined {
  const folder = dirname(file);
  const path = join(folder, name);
  if (existsSync(path) && accepts(path)) return folder;
  return folder === file ? undefined : nearest(folder, name, accepts);
}

// A build folder may have a package.json that only gives its "type".
function isPackage(path: string): boolean {
  return (
    !/^\s*\{\s*"type"\s*:\s*"\w+"\s*\}\s*$/.test(readFileSync(path, 'utf8')) ||
    !/^(?:dist|build|lib|out|esm|cjs)$/.test(dirname(path).split(sep).at(-1)!)
  );
}
