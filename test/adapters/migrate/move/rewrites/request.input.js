const express = require('express');
const app = express();

app.get('/a', ({ body }, res) => res.json(body));
app.get('/b', (q, s) => s.json(check(q) && q.params));
app.get('/c', (req, res) => res.json(query(req.query)));
