const router = require('express').Router()
const { Reply } = require('arbor-express')
const { fromExpress, mount } = require('arbor-express/express')

mount(router, {
  routes: [
    { method: 'GET', url: '/a', actions: [fromExpress(a)] },
    { method: 'GET', url: '/:id', actions: [({ params }) => Reply.json(params.id)] },
  ],
}, { compat: true })
router.get('/export', never)
router.put('/:id', mayGoOn)
router.put('/all', all)
router.patch('/b', b)
init()
router.post('/alone', alone)
router.get(/^\/old/, old)
router.get(`/${process.env.NAME}/x`, named)
if (isDev) router.get('/debug/x', debug)
router.route('/c/d').all(guard).get(c)
