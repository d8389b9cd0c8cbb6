const { Reply, route: arborRoute } = require('arbor-express');
const { mount } = require('arbor-express/express');

/** Refuses a guest. */
function signedIn({ req }) {
  if (req.user) {
    return;
  }
  const error = failure(401);
  throw error;
}

const express = require('express');
const createError = require('http-errors');

const failure = (status) => Object.assign(new Error('refused'), { status });

const isOwner = ({ req }) => {
  if (req.user.isBanned) {
    return Reply.sendStatus(403);
  }
  if (req.user.isAdmin) {
    return;
  }
  const problem = problemOf(req.user);
  if (problem) throw problem;
  throw createError(404);
};

// What this is given may be nothing, which a throw would refuse.
const isOpen = ({ req }) => Reply.next(closedSince(req.path));

const route = '/a';
const routes = [route];
const router = express.Router();
const routes2 = [
  arborRoute.get('/', signedIn, () => Reply.json(routes)),
  arborRoute.put('/:id', signedIn, isOwner, isOpen, () => Reply.send(undefined, 200)),
];
mount(router, { routes: routes2 }, { compat: true });
