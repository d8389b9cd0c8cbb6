// Arbor in a Connect app, with middleware wrapped inside the branch.
import connect from 'connect';
import cors from 'cors';
import { createBranch } from 'arbor-express';
import { fromMiddleware, toMiddleware } from 'arbor-express/connect';

const api = createBranch({
  actions: [fromMiddleware(cors())],
  routes: [{ method: 'GET', url: '/teas/:name', actions: [({ params }) => ({ tea: params.name })] }],
});

export const app = connect()
  .use('/api', toMiddleware(api))
  .use((_req, res) => void res.end('Still Connect'));

if (require.main === module) app.listen(3000, '127.0.0.1', () => console.log('http://127.0.0.1:3000/api/teas/assam'));
