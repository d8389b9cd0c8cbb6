// Plain JavaScript: one Arbor route is added to a router that the app already has.
const express = require('express');
const { mount } = require('arbor-express/express');

const router = express.Router();
router.get('/old', (req, res) => res.json({ from: 'Express' }));
mount(router, {
  routes: [{ method: 'GET', url: '/new', actions: [() => ({ from: 'Arbor' })] }],
});

const app = express().use('/api', router);
module.exports = app;

if (require.main === module) app.listen(3000, '127.0.0.1', () => console.log('http://127.0.0.1:3000/api/new'));
