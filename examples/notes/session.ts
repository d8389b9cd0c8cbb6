// Signing in and out, and the guard that the other routes stand behind.
import { z } from 'zod';
import { createBranch, createGuard, Ex, Reply, route, validateRequest } from 'arbor-express';
import { isPassword, userOf, type User } from './store';

/** Refuses a guest, and gives later actions the user. */
export const signedIn = createGuard<{ user: User }>(async ({ cookies, context }) => {
  context.user = await userOf(cookies.get('sid', { signed: true }));
});

const Login = z.object({ name: z.string(), password: z.string() });

export const session = createBranch({
  routes: [
    route.post('/', validateRequest({ body: Login }), ({ context: { body }, cookies }) => {
      if (!isPassword(body.name, body.password)) throw Ex.Unauthorized('Wrong name or password');
      cookies.set('sid', body.name, { signed: true, httpOnly: true, sameSite: 'lax', maxAge: 60 * 60 });
      return Reply.end(204);
    }),
    route.delete('/', ({ cookies }) => {
      cookies.remove('sid');
      return Reply.end(204);
    }),
  ],
});
