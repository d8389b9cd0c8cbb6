const express = require('express');
const app = express();

app.get('/a', (req, res) => res.json({ a: req.user }));
app.get('/b', (_, response) => void response.send(page()));
app.get('/c', (req, res) => res.status(404).json(load()));
app.get('/d', (req, res) => res.sendFile(file));
app.get('/e', (req, res, next) => { try { next(new E()); } catch { res.end(); } });
