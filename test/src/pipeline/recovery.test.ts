import { createApp, Reply } from 'arbor-express';
import { only, throws } from '../../support/branches';
import { viaInject as send } from '../../support/clients';
import { expresses, quiet } from '../../support/hosts';

class Locked extends Error {
  #key = 'k';
  get key() {
    return this.#key;
  }
  describe() {
    return `locked by ${this.#key}`;
  }
}

describe.each(expresses)('$name', ({ express, adapter: { fromExpress, toHandler } }) => {
  test.each([
    ['a private field', () => new Locked(), (ex) => [ex.key, ex.describe()], ['k', 'locked by k']],
    ['a frozen one', () => Object.freeze(new Locked()), (ex) => [ex.key, ex instanceof Locked], ['k', true]],
    ['a timeout', () => new DOMException('late', 'TimeoutError'), (ex) => [ex.code, ex.name], [23, 'TimeoutError']],
  ])('under compat an error handler reads the error itself: %s', async (_, make, read, expected) => {
    const error = make();
    const errorHandlers = [{ contentType: '*', action: (ex) => Reply.json([ex.statusCode, ...read(ex)]) }];
    const app = express().use(toHandler(quiet({ errorHandlers, actions: [throws(error)] })));
    expect((await send(app, '/')).json).toEqual([500, ...expected]);
    expect('statusCode' in error).toBe(false);
  });

  test('without compat, an error that a handler passes on is JSON, with fromExpress or without', async () => {
    const errorHandlers = [{ contentType: '*', action: (ex) => Reply.next(ex) }];
    for (const first of [() => undefined, fromExpress((req, res, next) => next())]) {
      const app = createApp(quiet({ errorHandlers, ...only(first, throws({ status: 409, message: 'Taken' })) }));
      expect((await send(app, '/')).json).toEqual({ error: { statusCode: 409, message: 'Taken' } });
      expect((await send(createApp(quiet(only(first, () => Reply.next('route')))), '/')).json.error.statusCode).toBe(
        404,
      );
    }
  });
});
