import { createGuard } from 'arbor-express';
import { userOf, type User } from './store';

export const signedIn = createGuard<{ user: User }>(async ({ cookies, context }) => {
  context.user = await userOf(cookies.get('sid', { signed: true }));
});
