import websocket from '@fastify/websocket'
import fastify from 'fastify'
import { announce, echo } from './said.ts'

const app = fastify()
await app.register(websocket)
app.get('/echo', { websocket: true }, echo)
await app.listen({ port: 0, host: '127.0.0.1' })
announce(app.server.address().port)
