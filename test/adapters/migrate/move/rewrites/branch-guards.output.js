const express = require('express');
const httpStatus = require('http-status');
const { Reply, route } = require('arbor-express');
const { toMiddleware, fromExpress, mount } = require('arbor-express/express');
const router = express.Router();

const auth = (right) => async ({ req }) => {
  const user = await users.byToken(req.get('Authorization'));
  if (!user) throw new ApiError(401);
  if (!user.rights.includes(right)) return Reply.json({ right }, httpStatus.FORBIDDEN);
  req.user = user;
};

// Express still uses this one.
function hasKey({ query }) {
  if (query.key) return;
  return Reply.sendStatus(401);
}

// This stays: it never refuses a request.
const count = (req, res, next) => {
  counts.add(req.path);
  next();
};

// This stays: it works after next().
function timed(req, res, next) {
  next();
  clock.stop();
}

router.use('/admin', toMiddleware(hasKey));
const routes = [
  route.post('/', auth('edit'), hasKey, async ({ req }) => {
    const user = await users.add(req.body);
    return Reply.send(user, httpStatus.CREATED);
  }),
  route.get('/', fromExpress(timed), ({ req }) => Reply.next(mayList(req)), () => Reply.json(users.all, 200)),
  route.delete('/:id', auth('edit'), () => Reply.send(undefined, 204)),
  route.put('/:id', fromExpress(count)),
];
mount(router, { routes }, { compat: true });
