// Orders.
// @ts-nocheck
const { Reply } = require('arbor-express');
const { toHandler } = require('arbor-express/express');

const r = require('express').Router().post('/', toHandler(() => Reply.end()));
