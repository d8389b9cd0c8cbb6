const express = require('express');
const { Reply } = require('arbor-express');
const { toHandler } = require('arbor-express/express');

class Users {
  #store = new Map();

  constructor() {
    this.list = this.list.bind(this);
  }

  /**
   * One user.
   *
   * @param {import('arbor-express/express').ExpressBundle<AuthRequest>} bundle
   */
  async show({ params }) {
    return Reply.json(await this.cache.get(params.id));
  }

  list() {
    return Reply.json([...this.#store.values()]);
  }

  static ping() {
    return Reply.sendStatus(204);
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
    this.router.get('/', toHandler(this.#users.list));
    this.router.get('/ping', toHandler(Users.ping));
    this.router.get('/:id', toHandler(this.#users.show.bind(this)));
    this.router.delete('/:id', users.remove.bind(users));
    this.router.put('/:id', users.save.bind(users));
  }
}

module.exports = new Api(new Users()).router;
