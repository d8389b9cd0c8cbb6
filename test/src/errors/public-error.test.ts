import { createApp, Ex } from 'arbor-express';
import { only, throws } from '../../support/branches';
import { viaInject as send } from '../../support/clients';
import { quiet } from '../../support/hosts';

const error = Object.assign(new Error('upstream'), { config: { headers: { Authorization: 'secret' } } });
const info = { tried: [error], id: 7n };
const shown = { tried: [{ name: 'Error', message: 'upstream' }], id: '7' };

test.each([
  [(ex) => ex.info, shown],
  [(ex) => ({ ...ex.info, code: ex.info.tried[0].config.headers.Authorization.length }), { ...shown, code: 6 }],
  [(ex) => ({ failed: ex }), { failed: { statusCode: 502, status: 502, info: shown } }],
])('an error or BigInt in ex.info leaves as one in cause does %#', async (action, expected) => {
  const app = createApp(
    quiet({ errorHandlers: [{ contentType: '*', action }], ...only(throws(Ex.BadGateway('No', info))) }),
  );
  expect(await send(app, '/')).toMatchObject({ status: 502, text: JSON.stringify(expected) });
});
