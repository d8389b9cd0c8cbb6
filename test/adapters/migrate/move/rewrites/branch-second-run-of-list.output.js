const express = require('express');
const { route, Reply } = require('arbor-express');
const { fromExpress, mount } = require('arbor-express/express');
const cors = require('cors');

const isAdmin = ({ req }) => {
  if (!req.user?.isAdmin) return Reply.sendStatus(403);
};

const router = express.Router();
const routes = [
  route.post('/', isAdmin, fromExpress(cors()), () => {
    return Reply.end();
  }),
  route.put('/', fromExpress((req, res, next) => (req.user ? next() : res.end()), unknown), () => 'put'),
];
mount(router, { routes }, { compat: true });
