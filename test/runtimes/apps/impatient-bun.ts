// Bun with its shortest idle timeout. Its timer ticks every four seconds, so a silence of nine is past it.

import { body, controller, createApp, rawBody, sse } from 'springlet'
import * as z from 'zod'

const delay = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds))

const late = () => delay(9000).then(() => 'late')

async function* events() {
  yield { data: await late() }
}

const app = createApp({
  controllers: [
    controller()
      .get('/events', () => sse(events(), { keepAlive: 0 }))
      .post('/note', body(z.string()), (note) => note.length)
      .post('/note/slow', body(z.string()), late)
      .all('/slow', rawBody('text'), late),
  ],
})

export default {
  idleTimeout: 1,
  fetch: (request, server) =>
    request.url.endsWith('/bare') ? late().then((text) => new Response(text)) : app.fetch(request, server),
}
