const express = require('express');
const app = express();

const asyncHandler = (fn) => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next);
const listAll = (Model) => async (req, res) => res.json(await Model.all());
app.get('/books', asyncHandler(listAll(Book)));

app.get('/one', (req, res, next) => {
  find(req.params.id)
    .then((book) => res.json(book))
    .catch(next);
});

app.get('/nested', async (req, res, next) => {
  await find(req.params.id).then((book) => {
    if (!book) return res.sendStatus(404);
    book.save().then(() => res.status(201).json(book)).catch(next);
  }).catch((error) => res.status(500).json({ message: error.message }));
});

function notFound(next, what) {
  next(new Error(`No ${what}`));
}
app.get('/helped', (req, res, next) => {
  if (!req.query.id) return notFound(next, 'book');
  res.json(req.query.id);
});

// This stays: it may answer twice.
app.get('/twice', (req, res) => {
  find().then((book) => (book ? book : res.sendStatus(404))).then((book) => res.json(book));
});
