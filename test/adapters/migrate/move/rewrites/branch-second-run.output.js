const express = require('express');
const { fromExpress, mount } = require('arbor-express/express');
const cors = require('cors');
const { Reply } = require('arbor-express');

const isAdmin = ({ req }) => {
  if (!req.user?.isAdmin) return Reply.sendStatus(403);
};
const show = ({ params }) => Reply.json(params.id);

module.exports = mount(express.Router(), {
  routes: [
    { method: 'GET', url: '/:id', actions: [fromExpress(cors()), isAdmin, show] },
    { method: 'POST', url: '/', actions: [isAdmin, fromExpress(cors()), () => Reply.end()] },
    { method: 'PUT', url: '/', actions: [fromExpress((req, res) => later(() => res.end()))] },
  ],
}, { compat: true });
