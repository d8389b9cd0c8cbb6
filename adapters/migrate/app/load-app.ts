// Loads a user's module and waits for its app. The module may export an app or a factory, or only call `listen`.
import { readFileSync } from 'node:fs';
import type { Server } from 'node:http';
import Module from 'node:module';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { hasFields } from '../../../src/internal';
import type { Target } from './target';
import { routerIn } from './express-shapes';
import { findExport, isApp, parametersOf } from './find-app';
import { mockListen } from './mock-listen';

// How long to wait for a `listen` that nothing in the source suggests, and for a second server after the first.
const SHORT_WAIT_MS = 150;

const servers = new Set<Server>();
let onListen: (() => void) | undefined;

/** Runs a module, and returns its app once it is ready. Error messages are written to follow "Can't load <file>: ". */
export async function loadApp(
  file: string,
  { asMain, patience, args }: { asMain: boolean; patience: number; args: string[] },
): Promise<Target> {
  process.argv.splice(2, Infinity, ...args);
  mockListen((server) => {
    servers.add(server);
    onListen?.();
  });
  const { app, factory } = await unlessStuck(run(file, asMain).then(findExport));

  // An app may be exported at once, and get its routes or its database only just before it listens.
  const mayListen = asMain && /\blisten\b|\bmain\b|\bparent\b|\bstart\w*\(/.test(readFileSync(file, 'utf8'));
  await untilListening(app || factory ? (mayListen ? patience : SHORT_WAIT_MS) : undefined);
  if (app) return app;
  if (servers.size === 0 && factory) {
    const made = await unlessStuck(callFactory(factory));
    const found = [made, hasFields(made) && made.app, hasFields(made) && made.server].find(isApp);
    if (found) return found;
    await untilListening(patience);
  }
  return onlyServer();
}

async function run(file: string, asMain: boolean): Promise<Record<string, unknown>> {
  if (asMain) {
    process.argv[1] = file;
    // Outside this promise, so that a throw ends the process with Node's own report.
    process.nextTick(() => Module.runMain(file));
    await nextTurn();
  }
  const cached = require.cache[file];
  return cached?.loaded ? { default: cached.exports } : import(pathToFileURL(file).href);
}

async function callFactory(factory: (...args: never[]) => unknown): Promise<unknown> {
  const call = `${factory.name || 'its function'}(${parametersOf(factory)})`;
  const needsArguments = `it exports ${call}, a factory that needs arguments. Write a small module that calls it and exports the app`;
  if (factory.length > 1) throw new Error(needsArguments);
  try {
    return await factory();
  } catch (error) {
    console.error(error);
    throw new Error(factory.length > 0 ? needsArguments : `${call} failed with the error above`, { cause: error });
  }
}

/** Resolves when a server listens, nothing is left to run, or `ms` have passed. */
async function untilListening(ms: number | undefined): Promise<void> {
  const pause = (limit: number | undefined): Promise<void> =>
    new Promise((resolve) => {
      const done = (): void => {
        process.off('beforeExit', done);
        // Keeps the event loop turning, so that it can run dry again.
        setImmediate(resolve);
      };
      process.once('beforeExit', (onListen = done));
      if (limit !== undefined) setTimeout(done, limit).unref();
    });
  if (servers.size === 0) await pause(ms);
  if (servers.size > 0) await pause(SHORT_WAIT_MS);
}

function unlessStuck<Result>(work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const onIdle = (): void => reject(new Error('it never finished loading, and has nothing left to wait for'));
    process.once('beforeExit', onIdle);
    work.then(resolve, reject).finally(() => process.off('beforeExit', onIdle));
  });
}

// To compare two metrics servers by mistake would say "same".
function onlyServer(): Server {
  const byListener = new Map([...servers].map((server) => [server.listeners('request')[0], server]));
  const withApps = [...byListener].filter(
    ([listener]) => routerIn(listener) || (listener && Object.getOwnPropertySymbols(listener).length > 0),
  );
  const candidates = withApps.length > 0 ? withApps : [...byListener];
  if (candidates.length === 1) return candidates[0][1];
  const problem =
    candidates.length > 1
      ? `it starts ${candidates.length} servers`
      : 'it exports no app or branch that can be told apart, and starts no server';
  throw new Error(`${problem}. Export the app as its default, or as "app"`);
}
