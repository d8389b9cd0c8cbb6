const express = require('express');
const { Reply } = require('arbor-express');
const { toHandler } = require('arbor-express/express');
const app = express();

const refuse = () => Promise.reject();

app.get('/', toHandler(async () => {
  try {
    await refuse();
    return Reply.end();
  } catch (error) {
    return Reply.next(error);
  }
}));
