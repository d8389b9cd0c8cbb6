const express = require('express')
const { Reply } = require('arbor-express')
const { toHandler } = require('arbor-express/express')
const app = express()

app.get('/no-semicolon', toHandler(() => {
  init()
  try {
    [a, b].forEach(work)
    return Reply.end()
  } catch (error) {
    return Reply.next(error)
  }
}))

app.get('/var', toHandler(() => {
  const read = () => found
  try {
    var found = find()
    return Reply.json(read())
  } catch (error) {
    return Reply.next(error)
  }
}))

app.get('/clash', toHandler(() => {
  log({ [k]: 1 })
  try {
    const k = 2
    return Reply.json(k)
  } catch (error) {
    return Reply.next(error)
  }
}))
