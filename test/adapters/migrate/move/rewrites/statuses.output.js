const express = require('express');
const { Reply } = require('arbor-express');
const { toHandler } = require('arbor-express/express');
const app = express();

app.get('/usual', toHandler(async ({ req, params }) => {
  return Reply.json(await find(params.id, req.user), 200);
}));

app.get('/job', toHandler(() => Reply.json(job.status(), 200)));

app.post('/stays-on-an-error', toHandler(async ({ req, res }) => {
  return res.status(201).json(await create(req.body));
}));

app.post('/own-catch', toHandler(async ({ req, res }) => {
  try {
    return res.status(201).json(await create(req.body));
  } catch (error) {
    console.error(error);
    return Reply.json({
      message: error.message,
    }, 500);
  }
}));

app.get('/unknown', toHandler(({ res, query }) => {
  if (query.code) return res.status(code).send('odd');
  else return Reply.json({ ok: true });
}));

app.get('/header', toHandler(({ res }) => {
  return res.status(202).type('txt').send('soon');
}));
