// Finds the app behind a request listener. A server may be given a plain function that hides the app and its routes.
import { mountOf } from '../../../src/internal';
import { walk } from './walk';
import { routerIn } from './express-shapes';
import { made } from './patch-express';

const MOUNT = Symbol.for('arbor-express.mount');

/** Returns the app that holds a listener's routes. For a plain function, that is the only top-level app. */
export function findRoot(listener: unknown): unknown {
  if (mountOf(listener) || routerIn(listener) || 'lazyrouter' in Object(listener)) return listener;
  const apps = [
    ...made.apps,
    ...[...made.mounts].filter(({ kind }) => kind === 'branch').map((mount) => ({ [MOUNT]: mount })),
  ];
  const stops = new Map(apps.map((app) => [app, walk(app).filter(({ kind }) => kind !== 'middleware')]));
  const inner = new Set(
    [...stops].flatMap(([app, own]) =>
      own
        .flatMap(({ around, via }) => [
          ...around.map((each) => mountOf(each) ?? each),
          ...via.map(({ mount }) => mount),
        ])
        .filter((each) => each !== (mountOf(app) ?? app)),
    ),
  );
  const outermost = apps.filter((app) => stops.get(app)!.length > 0 && !inner.has(mountOf(app) ?? app));
  return outermost.length === 1 ? outermost[0] : undefined;
}
