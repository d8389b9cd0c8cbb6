const express = require('express');
const { Reply } = require('arbor-express');
const { toHandler } = require('arbor-express/express');
const app = express();

const listAll = (Model) => toHandler(async () => {
  return Reply.json(await Model.find());
});
function page(name) {
  return toHandler(() => Reply.render(name));
}

app.get('/books', listAll(Book));
app.get('/authors', listAll(Author));
app.get('/about', page('about'));

// This stays: its result is also called.
const notFound = (text) => (req, res) => res.status(404).send(text);
app.get('/gone', notFound('Gone'));
app.use((req, res) => notFound('No')(req, res));
