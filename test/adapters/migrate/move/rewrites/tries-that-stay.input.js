const express = require('express')
const app = express()

app.get('/no-semicolon', (req, res, next) => {
  init()
  try {
    [a, b].forEach(work)
    res.end()
  } catch (error) {
    next(error)
  }
})

app.get('/var', (req, res, next) => {
  const read = () => found
  try {
    var found = find()
    res.json(read())
  } catch (error) {
    next(error)
  }
})

app.get('/clash', (req, res, next) => {
  log({ [k]: 1 })
  try {
    const k = 2
    res.json(k)
  } catch (error) {
    next(error)
  }
})
