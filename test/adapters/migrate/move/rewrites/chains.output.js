const express = require('express');
const { Reply } = require('arbor-express');
const { toHandler } = require('arbor-express/express');
const app = express();

const listAll = (Model) => toHandler(async () => Reply.json(await Model.all()));
app.get('/books', listAll(Book));

app.get('/one', toHandler(({ params }) => {
  return find(params.id)
    .then((book) => Reply.json(book))
    .catch(Reply.next);
}));

app.get('/nested', toHandler(async ({ params }) => {
  return await find(params.id).then((book) => {
    if (!book) return Reply.sendStatus(404);
    return book.save().then(() => Reply.json(book, 201)).catch(Reply.next);
  }).catch((error) => Reply.json({ message: error.message }, 500));
}));

function notFound(next, what) {
  return next(new Error(`No ${what}`));
}
app.get('/helped', toHandler(({ query }) => {
  if (!query.id) return notFound(Reply.next, 'book');
  return Reply.json(query.id);
}));

// This stays: it may answer twice.
app.get('/twice', (req, res) => {
  find().then((book) => (book ? book : res.sendStatus(404))).then((book) => res.json(book));
});
