const express = require('express');

class Users {
  #store = new Map();

  constructor() {
    this.list = this.list.bind(this);
  }

  /**
   * One user.
   *
   * @param {AuthRequest} req
   * @param {Response} res
   */
  async show(req, res) {
    res.json(await this.cache.get(req.params.id));
  }

  list(req, res) {
    res.json([...this.#store.values()]);
  }

  static ping(req, res) {
    res.sendStatus(204);
  }

  // These stay: one is overridden, and one is called.
  remove(req, res) {
    res.end();
  }

  save(req, res) {
    res.end();
  }

  async import(rows) {
    for (const row of rows) this.save(row, sink);
  }
}

class Admins extends Users {
  remove(req, res) {
    res.sendStatus(403);
  }
}

class Api {
  #users;

  constructor(users) {
    this.#users = users;
    this.router = express.Router();
    this.router.get('/', this.#users.list);
    this.router.get('/ping', Users.ping);
    this.router.get('/:id', this.#users.show.bind(this));
    this.router.delete('/:id', users.remove.bind(users));
    this.router.put('/:id', users.save.bind(users));
  }
}

module.exports = new Api(new Users()).router;
