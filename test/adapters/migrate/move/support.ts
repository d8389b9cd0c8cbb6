import * as asyncHooks from 'node:async_hooks';
import { relative, resolve } from 'node:path';
import * as arbor from 'arbor-express';
import { analyse, analyseBranches } from '../../../../adapters/migrate/move/analyse/analyse';
import { Project } from '../../../../adapters/migrate/move/project/project';
import { rewriteHandlers, rewriteRouters } from '../../../../adapters/migrate/move/rewrite/rewrite';
import { sameGuards } from '../../../../adapters/migrate/move/prove/guards';
import { viaInject } from '../../../support/clients';

const ROOT = resolve('/no-such-project');

/** A project of these files, in memory. */
export function projectOf(texts) {
  const byFile = new Map(Object.entries(texts).map(([name, text]) => [resolve(ROOT, name), text]));
  const files = [...byFile.keys()];
  return new Project({ root: ROOT, files, chosen: new Set(files) }, (file) => Buffer.from(byFile.get(file)));
}

const byName = (texts) => Object.fromEntries([...texts].map(([file, text]) => [relative(ROOT, file), text]));
const isMovable = ({ left }) => !left;

/** Runs `move` on some files, in memory. `reasons` are those of its handlers, and then of its routes. */
export function moveFiles(given, { branches = false, guards = false } = {}) {
  const original = projectOf(given);
  const { handlers } = analyse(original, { guards });
  const moved = handlers.filter(isMovable);
  const texts = { ...given, ...byName(rewriteHandlers(original, moved)) };
  const reasons = handlers.map(({ left }) => left?.reason);
  if (!branches) return { texts, reasons };
  const project = projectOf(texts);
  const routers = analyseBranches(project);
  return {
    texts: { ...texts, ...byName(rewriteRouters(project, routers.filter(isMovable), sameGuards, moved)) },
    reasons: [...reasons, ...routers.flatMap(({ routesLeft }) => routesLeft.map(({ left }) => left.reason))],
    routers,
  };
}

/** Moves the handlers of one file. */
export function moveText(text, name = 'app.js') {
  const { texts, reasons } = moveFiles({ [name]: text });
  return { text: texts[name], reasons };
}

/** Moves the handlers and routers of one file. */
export function branchText(text, name = 'app.js') {
  const { texts, routers } = moveFiles({ [name]: text }, { branches: true });
  return { text: texts[name], routers };
}

/** Runs `app.js` of some CommonJS files, which are given `app`, `work` and `isOff`, and asks that app. */
export async function answersOf(files, { express, adapter }, requests) {
  const log = [];
  const scope = { app: express(), isOff: false, work: (name) => (log.push(name), name) };
  const loaded = { express, 'node:async_hooks': asyncHooks, 'arbor-express': arbor, 'arbor-express/express': adapter };
  function load(name) {
    if (name in loaded) return loaded[name];
    const module = { exports: {} };
    const given = { ...scope, module, exports: module.exports, require: load };
    new Function(...Object.keys(given), files[`${name.slice(2)}.js`]).apply(module.exports, Object.values(given));
    return (loaded[name] = module.exports);
  }
  load('./app');
  scope.app.use((error, req, res, _next) => res.status(error.status ?? 500).send(`${error.message ?? error}`));
  const answers = [];
  for (const request of requests) {
    const { status, headers, bytes } = await viaInject(scope.app, { method: 'GET', ...request });
    answers.push([request, status, { ...headers, date: undefined }, bytes.toString(), log.splice(0)]);
  }
  return answers;
}
