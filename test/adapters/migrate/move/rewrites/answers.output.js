const express = require('express');
const { Reply } = require('arbor-express');
const { toHandler } = require('arbor-express/express');
const app = express();

app.get('/a', toHandler(({ req }) => Reply.json({ a: req.user })));
app.get('/b', toHandler(() => Reply.send(page())));
app.get('/c', toHandler(({ res }) => res.status(404).json(load())));
app.get('/d', toHandler(({ res }) => res.sendFile(file)));
app.get('/e', toHandler(() => { try { return Reply.next(new E()); } catch { return Reply.end(); } }));
