const express = require('express');
const { Reply } = require('arbor-express');
const { toHandler } = require('arbor-express/express');
const app = express();

app.get('/', toHandler(({ req }) => {
  if (!req.user) {
    return Reply.sendStatus(401);
  }
  return Reply.json(req.user);
}));
