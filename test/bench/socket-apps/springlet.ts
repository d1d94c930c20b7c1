import { controller, createApp } from 'springlet'
import { serve } from 'springlet/node'
import { webSocket } from 'springlet/websocket'
import { announce, Said } from './said.ts'

async function* echo(messages) {
  for await (const { text } of messages) yield { heard: text }
}

const app = createApp({ controllers: [controller().get('/echo', () => webSocket(Said, echo))] })
announce((await serve(app, { port: 0, hostname: '127.0.0.1' })).port)
