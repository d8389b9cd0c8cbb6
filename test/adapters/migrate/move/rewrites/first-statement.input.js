// Orders.
// @ts-nocheck
const r = require('express').Router().post('/', (req, res) => res.end());
