const express = require('express');
const app = express();

const catchAsync = (fn) => (...args) => fn(...args).catch(args[2]);
const listAll = (Model) => catchAsync(async (req, res) => {
  res.json(await Model.find());
});
function page(name) {
  return (req, res) => res.render(name);
}

app.get('/books', listAll(Book));
app.get('/authors', listAll(Author));
app.get('/about', page('about'));

// This stays: its result is also called.
const notFound = (text) => (req, res) => res.status(404).send(text);
app.get('/gone', notFound('Gone'));
app.use((req, res) => notFound('No')(req, res));
