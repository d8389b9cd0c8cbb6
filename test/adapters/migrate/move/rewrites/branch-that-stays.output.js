const router = require('express').Router()
const { Reply, route } = require('arbor-express')
const { fromExpress, mount } = require('arbor-express/express')

const routes = [
  route.get('/a', fromExpress(a)),
  route.get('/:id', ({ params }) => Reply.json(params.id)),
]
mount(router, { routes }, { compat: true })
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
