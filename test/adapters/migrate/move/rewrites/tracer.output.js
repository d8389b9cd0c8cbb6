require('./apm').start({ name: 'shop' });
process.title = 'shop';
const app = require('express')();
const { Reply } = require('arbor-express');
const { toHandler } = require('arbor-express/express');

app.get('/', toHandler(() => Reply.end()));
const late = require('./late');
