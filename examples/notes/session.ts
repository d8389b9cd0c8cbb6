import { z } from 'zod';
import { createBranch, Ex, Reply, route, validateRequest } from 'arbor-express';
import { isPassword } from './store';

const Login = z.object({ name: z.string(), password: z.string() });

export const session = createBranch({
  routes: [
    route.post('/', validateRequest({ body: Login }, { maxPayloadSize: 1000 }), ({ context: { body }, cookies }) => {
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
