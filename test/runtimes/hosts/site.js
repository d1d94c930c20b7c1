// The app that every host in this folder serves.
import { createServer } from 'node:http'
import { gzipSync } from 'node:zlib'
import { body, controller, createApp, env, redirect, reply, request, signal, sse } from 'springlet'
import * as z from 'zod'

const config = env(z.object({ GREETING: z.string().default('unset') }))
let left = 0

async function* ticks(signal) {
  signal.addEventListener('abort', () => left++)
  yield { data: 'first' }
  await new Promise((resolve) => signal.addEventListener('abort', resolve))
}

/** Fetches from a server of its own that compresses, and copies the answer to add a header. */
async function relay() {
  const zipped = gzipSync('relayed '.repeat(50))
  const headers = { 'content-encoding': 'gzip', 'content-length': zipped.length, connection: 'close' }
  const upstream = createServer((_, response) => response.writeHead(200, headers).end(zipped))
  await new Promise((resolve) => upstream.listen(0, '127.0.0.1', resolve))
  const fetched = await fetch(`http://127.0.0.1:${upstream.address().port}`)
  upstream.close()
  const copy = new Response(fetched.body, fetched)
  copy.headers.set('x-relayed', 'yes')
  return copy
}

const routes = controller()
  .get('/env', config, (values) => values)
  .post('/json', body(z.object({ count: z.int() })), ({ count }) => ({ next: count + 1 }))
  .post('/request', request, async (given) => ({ note: given.headers.get('x-note'), text: await given.text() }))
  .get('/cookies', () => reply('set', { cookies: { a: '1', b: '2' } }))
  .get('/old', () => redirect('/api/env'))
  .get('/events', signal, (signal) => sse(ticks(signal)))
  .get('/left', () => ({ left }))
  .get('/relay', relay)
  .mount('/inner', { fetch: async (given) => new Response(`inner ${await given.text()}`) })

export default createApp({ basePath: '/api', controllers: [routes] })
