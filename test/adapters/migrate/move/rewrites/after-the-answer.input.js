const express = require('express');
const app = express();

app.get('/', (req, res) => {
  if (!req.user) {
    res.sendStatus(401).end();
    return false;
  }
  res.json(req.user);
  res.end();
});
