import express from 'express'
import { toNodeListener } from 'springlet/node'
import app from './site.js'

const server = express()
  .use(toNodeListener(app))
  .get('/legacy', (_, response) => response.send('from Express'))
  .listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`))
