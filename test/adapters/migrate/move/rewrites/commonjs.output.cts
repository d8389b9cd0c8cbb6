import express = require('express');
const { Reply } = require('arbor-express') as typeof import('arbor-express');
const { toHandler } = require('arbor-express/express') as typeof import('arbor-express/express');

const app = express();
app.get('/', toHandler(({ req }) => Reply.json(req.query.page)));
export = app;
