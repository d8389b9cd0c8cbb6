const express = require('express');
const { toHandler } = require('arbor-express/express');
const app = express();

const userOf = async (req, res = null) => (res && res.locals.user) || load(req);
const sendOk = (res, data) => res.status(200).json({ data });
function sendPage(res, rows) {
  res.set('X-Count', rows.length);
  sendOk(res, rows);
  return true;
}

app.get('/me', toHandler(async ({ req, res }) => sendOk(res, await userOf(req, res))));
app.get('/page', toHandler(({ res }) => {
  return sendPage(res, rows);
}));

// These stay: their helpers answer only sometimes or later, keep res, or call each other.
const check = (req, res) => {
  if (!req.user) res.sendStatus(401);
};
const later = (res) => setTimeout(() => res.end(), 10);
const keep = (res) => clients.add(res);
const ping = (res, count) => (count > 0 ? pong(res, count - 1) : res.end());
const pong = (res, count) => ping(res, count);
const stamp = async (res) => res.set('X-Time', await time());
app.get('/sometimes', (req, res) => check(req, res));
app.get('/later', (req, res) => later(res));
app.get('/keep', (req, res) => keep(res));
app.get('/circle', (req, res) => ping(res, 3));
app.get('/unawaited', (req, res) => {
  stamp(res);
  res.end();
});
