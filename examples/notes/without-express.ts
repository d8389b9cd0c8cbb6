import { createApp, createGuard, Ex, route, silentLogger } from 'arbor-express';
import { notes } from './notes';
import { session } from './session';
import { signedIn } from './signed-in';

// A page on another site can post a form, but not JSON.
const jsonOnly = createGuard(({ req }) => {
  if (req.method === 'POST' && !req.headers['content-type']?.startsWith('application/json'))
    throw Ex.UnsupportedMediaType('Send JSON');
});

export const app = createApp(
  {
    logger: { info: silentLogger.info },
    branches: [
      { url: '/session', actions: [jsonOnly], branches: [session] },
      { url: '/notes', branches: [notes] },
    ],
    routes: [route.get('/profile', signedIn, ({ context }) => context.user)],
  },
  { cookieSecret: process.env.COOKIE_SECRET ?? 'for the demo only', etag: true },
);
