const express = require('express');
const { toHandler } = require('arbor-express/express');

const orders = express()
  .post(
    '/',
    express.json(),
    toHandler(({ getBody }) => getBody()),
  )
  .get(
    '/:id',
    toHandler(({ params }) => params),
  );
module.exports = express().use('/:shop/orders', orders);
