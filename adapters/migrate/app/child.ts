// The entry point of the child process that loads one app. ModuleSide forks it and calls it over IPC, so that two
// versions of an app share no modules and no environment.
import type { RequestListener } from 'node:http';
import { createRequire } from 'node:module';
import { createApp, listRoutes, type Source } from '../../../src/index';
import { mountOf, toListener, TREE } from '../../../src/internal';
import { patchExpress } from './patch-express';
import { findRoot } from './find-root';
import { samplesOf } from './samples';
import { walk } from './walk';
import { MemorySide } from './memory-side';
import { isApp } from './find-app';
import { loadApp } from './load-app';
import type { IpcMessage, ChildApi } from './protocol';
import { isServer } from './mock-listen';

const send = process.send!.bind(process);
let root: unknown;
let side: MemorySide;
let isFactory = false;

const questions: ChildApi = {
  async load(file, options) {
    patchExpress();
    // So that Node says when the app has nothing left to run.
    process.channel?.unref();
    const app = await loadApp(file, options).finally(() => process.channel?.ref());
    if (isServer(app)) {
      root = findRoot(app.listeners('request')[0]);
      side = new MemorySide(toListener('compare', app), root);
    } else {
      const listener = typeof app === 'object' || (TREE in app && !mountOf(app)) ? createApp(app as Source) : app;
      root = findRoot(listener);
      side = new MemorySide(watchedForFactory(toListener('compare', listener)), root);
    }
  },

  async send(request, timeout) {
    const reply = await side.send({ ...request, body: request.body && Buffer.from(request.body) }, timeout);
    if (!isFactory) return reply;
    throw new Error(
      'it exports a factory that needs arguments. Write a small module that calls it and exports the app',
    );
  },

  async unreached() {
    const stops = new Map(
      walk(root)
        .reverse()
        .map((stop) => [stop.key, stop]),
    );
    return side.coverage.unreached().map(({ key, method, url }) => {
      const stop = stops.get(key);
      return { method, url, path: stop && (stop.path || '/') };
    });
  },

  async routes() {
    const mount = mountOf(root);
    if (mount && mount.kind === 'branch') return { routes: listRoutes(root as Source), areMounted: false };
    return { routes: side.coverage.routes().map(({ method, url }) => ({ method, url })), areMounted: true };
  },

  async inspect(file, name) {
    return createRequire(__filename)(file)[name](visibleRoot());
  },

  async samples() {
    return samplesOf(walk(visibleRoot()));
  },
};

function visibleRoot(): unknown {
  if (root) return root;
  throw new Error('its routes are behind a plain function, and it makes no app or several. Export the app itself');
}

// A factory whose parameters looked like a listener's shows itself by what it returns.
function watchedForFactory(listener: RequestListener): RequestListener {
  return async (req, res) => {
    const result: unknown = await listener(req, res);
    isFactory ||= result !== res && isApp(result) && !res.headersSent;
    if (isFactory) res.destroy();
  };
}

process.on('message', (message: Partial<IpcMessage> | null) => {
  const asked = message?.arborExpress;
  if (!asked || !('question' in asked)) return;
  (questions[asked.question] as (...args: unknown[]) => Promise<unknown>)(...asked.args).then(
    (result) => send({ arborExpress: { result } } satisfies IpcMessage),
    (error: Error) => send({ arborExpress: { problem: error?.message ?? String(error) } } satisfies IpcMessage),
  );
});

// The command was killed outright. This process leads a group, which holds whatever the app has started.
process.on('disconnect', () => process.kill(process.platform === 'win32' ? process.pid : -process.pid, 'SIGKILL'));
