const express = require('express');
const { route } = require('arbor-express');
const { fromExpress, mount } = require('arbor-express/express');
const cors = require('cors');

const isAdmin = (req, res, next) => {
  if (!req.user?.isAdmin) return res.sendStatus(403);
  next();
};

const router = express.Router();
const routes = [
  route.post('/', fromExpress(isAdmin, cors(), (req, res) => {
    res.end();
  })),
  route.put('/', fromExpress((req, res, next) => (req.user ? next() : res.end()), unknown), () => 'put'),
];
mount(router, { routes }, { compat: true });
