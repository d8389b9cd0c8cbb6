// The same app once Express has gone. A cookie that the Express app has signed stays valid.
import { createApp, route } from 'arbor-express';
import { notes } from './notes';
import { session, signedIn } from './session';

export const app = createApp(
  {
    branches: [
      { url: '/session', branches: [session] },
      { url: '/notes', branches: [notes] },
    ],
    routes: [route.get('/profile', signedIn, ({ context }) => context.user)],
  },
  { cookieSecret: process.env.COOKIE_SECRET ?? 'for the demo only', etag: true },
);
