const { Request, Response } = require('express');
const express = require('express');

class Orders {
  /**
   * @param {Request} req
   * @param {Response} res
   */
  list(req, res) {
    res.json(this.all);
  }
}

const orders = new Orders();
express.Router().get('/', orders.list.bind(orders));
