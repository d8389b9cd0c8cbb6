const express = require('express');
const app = express();

const refuse = () => Promise.reject();

app.get('/', async (req, res, next) => {
  try {
    await refuse();
    res.end();
  } catch (error) {
    next(error);
  }
});
