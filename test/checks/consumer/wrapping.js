// `status wrapping.js -- <package>`: an app under a package that wraps each of its handlers.
const express = require('express');
const { fromExpress, toHandler, toMiddleware } = require('arbor-express/express');

const loaded = require(process.argv[2]);
const Router = typeof loaded === 'function' ? loaded : express.Router;
const auth = (req, res, next) => next();
const routes = [
  { method: 'GET', url: '/lost' },
  { method: 'GET', url: '/kept', actions: [fromExpress(auth), () => 1] },
];
const router = Router()
  .use(toMiddleware({ routes }))
  .get(['/lost', '/kept'], auth, (req, res) => res.end());
router.route('/moved').put(
  auth,
  toHandler(() => 1),
);

module.exports = express().use('/o', router);
