const express = require('express');
const { Reply } = require('arbor-express');
const { toHandler } = require('arbor-express/express');
const app = express();

const make = (db) => ({ a: toHandler(() => Reply.send(db)) });
app.get('/a', make(1).a);

app.get('/b', toHandler(b));
module.exports = { b: toHandler(b) };
function b() { return Reply.end(); }

class C { c = toHandler(() => Reply.json(this.b)); }
app.get('/c', new C().c);

const list = [guard, toHandler(() => Reply.end())];
app.get('/d', list);
