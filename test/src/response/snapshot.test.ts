import { execFileSync } from 'node:child_process';
import { inject, Reply } from 'arbor-express';
import { until, viaInject as send } from '../../support/clients';
import { expresses } from '../../support/hosts';

test('Reply.json sends its value as it was, whatever Error.stackTraceLimit is', () => {
  const script = `Error.stackTraceLimit = 0;
    const { inject, Reply } = require('arbor-express');
    const action = async () => {
      const value = { inner: { count: 0 } };
      try { return Reply.json(value); } finally { value.inner.count++; }
    };
    const app = require('express')().use(require('arbor-express/express').toHandler(action));
    inject(app).getResponse({ raw: true }).then((bytes) => process.stdout.write(bytes));`;
  expect(execFileSync(process.execPath, ['-e', script], { encoding: 'utf8' })).toBe('{"inner":{"count":0}}');
});

describe.each(expresses)('$name', ({ express, adapter: { toHandler } }) => {
  test('an action that never settles costs later requests nothing', async () => {
    let response;
    const { req } = inject(express().use(toHandler(({ res }) => new Promise(() => (response = res)))));
    await until(() => response);
    req.destroy();
    await until(() => response.destroyed);

    const toJSON = jest.fn(() => 1);
    const app = express().set('json replacer', (key, value) => value);
    await send(app.use(toHandler(async () => Reply.json([{ toJSON }]))), '/');
    expect(toJSON).toHaveBeenCalledTimes(1);
  });

  test.each([['set', 'header'], ['get'], ['type', 'contentType']])(
    "an app's own res.%s is called",
    async (...names) => {
      async function callsFor(handler) {
        const [app, calls] = [express(), []];
        const method = app.response[names[0]];
        function own(...args) {
          calls.push(args);
          return method.apply(this, args);
        }
        for (const name of names) app.response[name] = own;
        await send(app.use(handler), '/');
        return calls.filter((args) => names[0] !== 'get' || args[0] === 'ETag');
      }
      for (const [kind, value] of [
        ['json', { a: 1 }],
        ['send', 'a'],
      ])
        expect(await callsFor(toHandler(() => Reply[kind](value)))).toEqual(
          await callsFor((req, res) => res[kind](value)),
        );
    },
  );
});
