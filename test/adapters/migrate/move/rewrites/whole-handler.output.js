const express = require('express');
const { Reply } = require('arbor-express');
const { toHandler } = require('arbor-express/express');

express.Router().get('/:id', guard, toHandler(async ({ params, query }) => {
  // Look it up.
  const order = await find(params.id, `a
    b`, query.page);
  if (!order) throw new NotFound();
  if (order.isHidden) {
    return Reply.sendStatus(403); // quietly
  }
  return Reply.json(order, 201);
}));
