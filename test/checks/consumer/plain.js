const express = require('express');

const app = express();
app.post('/', express.json(), async (req, res) => {
  res.status(201).json({ got: req.body });
});
app.get('/', (req, res, next) => {
  next(new Error('planned'));
});
module.exports = app.use((error, req, res, _next) => res.status(409).send(error.message));
