require('./apm').start({ name: 'shop' });
process.title = 'shop';
const app = require('express')();

app.get('/', (req, res) => res.end());
const late = require('./late');
