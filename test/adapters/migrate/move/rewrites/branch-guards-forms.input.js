/** Refuses a guest. */
function signedIn(req, res, next) {
  if (req.user) {
    next();
  } else {
    const error = failure(401);
    next(error);
  }
}

const express = require('express');
const createError = require('http-errors');

const failure = (status) => Object.assign(new Error('refused'), { status });

const isOwner = (req, res, next) => {
  if (req.user.isBanned) {
    res.sendStatus(403);
  } else if (req.user.isAdmin) {
    next();
  } else {
    const problem = problemOf(req.user);
    if (problem) return next(problem);
    next(createError(404));
  }
};

// What this is given may be nothing, which a throw would refuse.
const isOpen = (req, res, next) => next(closedSince(req.path));

const route = '/a';
const routes = [route];
const router = express.Router();
router.get('/', signedIn, (req, res) => res.json(routes));
router.put('/:id', signedIn, isOwner, isOpen, (req, res) => res.status(200).send());
