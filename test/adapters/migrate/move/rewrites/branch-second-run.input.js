const express = require('express');
const { fromExpress, mount } = require('arbor-express/express');
const cors = require('cors');

const isAdmin = (req, res, next) => {
  if (!req.user?.isAdmin) return res.sendStatus(403);
  next();
};
const show = (req, res) => res.json(req.params.id);

module.exports = mount(express.Router(), {
  routes: [
    { method: 'GET', url: '/:id', actions: [fromExpress(cors(), isAdmin), fromExpress(show)] },
    { method: 'POST', url: '/', actions: [fromExpress(isAdmin, cors(), (req, res) => res.end())] },
    { method: 'PUT', url: '/', actions: [fromExpress((req, res) => later(() => res.end()))] },
  ],
}, { compat: true });
