const express = require('express');

express.Router().get('/:id', guard, async (req, res, next) => {
  try {
    // Look it up.
    const order = await find(req.params.id, `a
    b`, req.query.page);
    if (!order) return next(new NotFound());
    if (order.isHidden) {
      res.sendStatus(403); // quietly
      return;
    }
    res.status(201).json(order);
  } catch (error) {
    next(error);
  }
});
