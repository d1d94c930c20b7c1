import { WebSocketServer } from 'ws'
import { announce, echo } from './said.ts'

const server = new WebSocketServer({ port: 0, host: '127.0.0.1', path: '/echo' }, () => announce(server.address().port))
server.on('connection', echo)
