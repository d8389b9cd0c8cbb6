const express = require('express');
const app = express();

app.get('/usual', async (req, res) => {
  res.status(200).json(await find(req.params.id, req.user));
});

app.get('/job', (req, res) => res.status(200).json(job.status()));

app.post('/stays-on-an-error', async (req, res) => {
  res.status(201).json(await create(req.body));
});

app.post('/own-catch', async (req, res) => {
  try {
    res.status(201).json(await create(req.body));
  } catch (error) {
    console.error(error);
    res
      .status(500)
      .json({
        message: error.message,
      });
  }
});

app.get('/unknown', (req, res) => {
  if (req.query.code) res.status(code).send('odd');
  else res.json({ ok: true });
});

app.get('/header', (req, res) => {
  res.status(202).type('txt').send('soon');
});
