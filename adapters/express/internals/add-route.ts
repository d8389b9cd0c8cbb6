// Adds an Arbor route as the app would add its own: by `host.get(path, ...functions)`, which the app may have patched.
import { functionsOf, named, type CompiledRoute, type Listener, type Next } from '../../../src/internal';
import { expressPath, majorOf, routerOf, skipLayer, type LayerFunction, type LayerWithRoute } from './layers';

type Verbs = Record<string, ((path: string, ...functions: LayerFunction[]) => unknown) | undefined>;

/**
 * Adds a route, and returns its layer unless a patch has put it elsewhere. The route's stack lists each guard and then the
 * handler, as before the move. Only the last entry runs: it is `listener`, which takes the request through the pipeline.
 */
export function addRoute(host: unknown, route: CompiledRoute, listener: Listener): LayerWithRoute | undefined {
  const router = routerOf(host);
  const path = expressPath(route.pattern, majorOf(router));
  // What an `expressBranch` holds was never in a route.
  const guards = route.expressBranch ? [] : (route.actions.flatMap(functionsOf) as LayerFunction[]);
  const last = guards.pop();
  const serve = last ? Object.assign(named(last.name, listener), { ...last }, { ...listener }) : listener;

  const verb = route.method.toLowerCase();
  const from = router.stack.length;
  function register(listed: LayerFunction[]): LayerWithRoute[] {
    const verbs = ((host as Verbs)[verb] ? host : router) as Verbs;
    verbs[verb]?.(path, ...listed, serve);
    return router.stack.slice(from).filter((layer): layer is LayerWithRoute => layer.route !== undefined);
  }

  let listed = guards;
  let added = register(listed);
  const isListed = (guard: LayerFunction): boolean =>
    added.every((each) => each.route.stack.some(({ handle }) => handle === guard));
  if (!guards.every(isListed)) {
    // A patch has wrapped the guards, so their layers can't be found and skipped, and each guard would run twice.
    router.stack.length = from;
    added = register((listed = guards.map(passThroughProxy)));
  }

  const warn = (text: string): void => route.log.write('warn', [`Route ${route.method} ${route.url}: ${text}`]);
  for (const { stack } of added.map((each) => each.route)) {
    const own = stack.filter(({ method }) => method === stack[0].method);
    const places = own.map(({ handle }) => listed.indexOf(handle));
    const firstGuard = places.findIndex((at) => at !== -1);
    if (own.at(-1)?.handle === serve && firstGuard !== -1 && places.slice(firstGuard, -1).includes(-1))
      warn(`a patch of "${verb}" adds middleware after a guard, but it runs before this route's actions. ${FIX}`);
    for (const layer of stack)
      if (listed.includes(layer.handle)) skipLayer(layer, guards[listed.indexOf(layer.handle)]);
  }
  if (added.length !== 1 || added[0].route.path !== path)
    warn(`a patch of "${verb}" changes the path, and Arbor answers only at the url as it is written. ${FIX}`);
  return added.find((each) => each.route.path === path);
}

const FIX = 'Leave this route in Express, with toHandler.';

/** A function with a guard's name and properties, which only passes the request on. */
function passThroughProxy(guard: LayerFunction): LayerFunction {
  const apply = (_guard: LayerFunction, _this: unknown, args: unknown[]): void =>
    guard.length === 4 ? (args[3] as Next)(args[0]) : (args[2] as Next)();
  return new Proxy(guard, { apply });
}
