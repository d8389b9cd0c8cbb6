const express = require('express');
const { Reply } = require('arbor-express');
const { toHandler } = require('arbor-express/express');
const app = express();

app.get('/a', toHandler(({ req: { body } }) => Reply.json(body)));
app.get('/b', toHandler(({ req: q }) => Reply.json(check(q) && q.params)));
app.get('/c', toHandler(({ req }) => Reply.json(query(req.query))));
