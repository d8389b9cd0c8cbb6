const express = require('express');
const app = express();

const Reply = 1;
app.get('/', (req, res) => res.send(Reply));
