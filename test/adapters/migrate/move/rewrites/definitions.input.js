const express = require('express');
const app = express();

const make = (db) => ({ a: (req, res) => res.send(db) });
app.get('/a', make(1).a);

app.get('/b', b);
module.exports = { b };
function b(req, res) { res.end(); }

class C { c = (req, res) => res.json(this.b); }
app.get('/c', new C().c);

const list = [guard, (req, res) => res.end()];
app.get('/d', list);
