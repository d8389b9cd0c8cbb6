const express = require('express');
const { Reply } = require('arbor-express');
const { toHandler } = require('arbor-express/express');

class Orders {
  list() {
    return Reply.json(this.all);
  }
}

const orders = new Orders();
express.Router().get('/', toHandler(orders.list.bind(orders)));
