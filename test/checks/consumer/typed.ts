import express = require('express');
import { createBranch, createRoute as createCurrentRoute, type Action } from 'arbor-express';
import { toMiddleware } from 'arbor-express/connect';
import { createExpressAction, expressBranch, fromExpress, mount, toHandler, toRouter } from 'arbor-express/express';
import { createHandle } from 'arbor-express/kequapp';
import { createApp as createApp00 } from 'arbor-express/kequapp/0.0';
import { createApp as createApp02, createRoute } from 'arbor-express/kequapp/0.2';
import { instrument } from 'arbor-express/opentelemetry';
import { compare } from 'arbor-express/migrate';

const action: Action = createExpressAction(({ req, res }) => res.json(req.query));
const b = createBranch({
  actions: [fromExpress(express.json()), action],
  branches: [expressBranch('/old', express.Router())],
});
const app = express();
app.use('/x', toRouter(b));
app.use(toMiddleware(b));
app.use(mount(express.Router(), b), createApp00(), createApp02().add(createRoute(() => 1)));
createHandle(({ logger }) => logger.silly('a'));
const greet: Action<{ user: string }> = ({ context }) => context.user;
createCurrentRoute({ method: 'GET', url: '/:id', actions: [greet, ({ params }) => params.id.length] });
app.get('/:id', toHandler(action));
instrument()();
void compare(app, app, []);
