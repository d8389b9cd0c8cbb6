import express = require('express');

const app = express();
app.get('/', (req, res) => res.json(req.query.page));
export = app;
