const express = require('express');
const { Reply: ArborReply } = require('arbor-express');
const { toHandler } = require('arbor-express/express');
const app = express();

const Reply = 1;
app.get('/', toHandler(() => ArborReply.send(Reply)));
