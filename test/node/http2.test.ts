import assert from 'node:assert/strict'
import { once } from 'node:events'
import { connect, constants, createServer } from 'node:http2'
import { text } from 'node:stream/consumers'
import { test } from 'node:test'
import {
  body,
  clientAddress,
  controller,
  createApp,
  exchange,
  filter,
  limits,
  problem,
  reply,
  request,
  sse,
  url,
} from 'springlet'
import { fromConnect, serve, toNodeListener } from 'springlet/node'
import { webSocket } from 'springlet/websocket'
import { Client } from 'undici'
import { WebSocket } from 'ws'
import * as z from 'zod'
import { needsOpenSsl, pem } from '../support/tls.ts'
import { gate, served, until } from '../support/wire.ts'

const ignore = () => {}
const json = { ':method': 'POST', 'content-type': 'application/json' }

async function answerTo(stream) {
  const [headers] = await once(stream, 'response')
  return { status: headers[':status'], headers, text: await text(stream) }
}

/** Serves routes that log how each request ends, and opens one HTTP/2 connection to them. */
async function overHttp2(t, routes, options = {}) {
  const watch = (log) => ({ before: (it) => it.onComplete(({ status, aborted }) => log([status, aborted])) })
  const define = ({ log }) => ({ controllers: [routes], use: [filter(watch(log))] })
  const server = await served(t, define, { tls: { key: pem, cert: pem }, http2: true, ...options })
  const session = connect(server.url, { ca: pem }).on('error', ignore)
  t.after(() => session.destroy())
  await once(session, 'remoteSettings')
  const open = (path, headers, init) => session.request({ ':path': path, ...headers }, init).on('error', ignore)
  return { ...server, session, open, ask: (path, headers, sent) => answerTo(open(path, headers).end(sent)) }
}

const closed = (emitter) => until(() => emitter.destroyed)

test('one port speaks HTTP/2, HTTP/1.1 and WebSockets', needsOpenSsl, async (t) => {
  const routes = controller()
    .get('/', url, clientAddress, ({ href }, address) => reply(`${href} ${address} é`, { cookies: { a: '1', b: '2' } }))
    .get('/echo', () => webSocket(z.string(), (messages) => messages))
  const server = await overHttp2(t, routes)
  const got = await server.ask('/?q=1', { ':authority': 'app.test' })
  assert.equal(got.text, 'https://app.test/?q=1 127.0.0.1 é')
  assert.equal(got.headers['set-cookie'].filter((line) => line.includes('; Secure')).length, 2)
  const head = await server.ask('/?q=1', { ':authority': 'app.test', ':method': 'HEAD' })
  assert.deepEqual([head.text, head.headers['content-length']], ['', got.headers['content-length']])
  await server.expectLog(Array(2).fill([200, false]))

  const older = new Client(server.url, { connect: { ca: pem }, allowH2: false })
  t.after(() => older.destroy())
  const answer = await older.request({ method: 'GET', path: '/' })
  assert.equal(await answer.body.text(), `${server.url}/ 127.0.0.1 é`)
  assert.equal(answer.headers['keep-alive'], 'timeout=75')

  const socket = new WebSocket(`${server.url.replace('http', 'ws')}/echo`, { ca: pem })
  await once(socket, 'open')
  socket.send('hi')
  assert.equal(`${(await once(socket, 'message'))[0]}`, 'hi')
  socket.close()
  assert.equal((await server.ask('/echo')).status, 426)
  assert.deepEqual(server.errors, [])
})

test('a body needs no length, is held to the limit, and is asked for only when wanted', needsOpenSsl, async (t) => {
  const routes = controller()
    .post('/json', limits({ body: 300_000 }), body(z.string()), (sent) => ({ size: sent.length }))
    .post('/request', request, async (given) => `${given.headers.get('x-note')} ${await given.text()}`)
    .post('/refuse', () => problem(403))
  const { ask, open, errors } = await overHttp2(t, routes)
  assert.equal((await ask('/json', json, `"${'a'.repeat(200_000)}"`)).text, '{"size":200000}')
  assert.equal((await ask('/request', { ...json, 'x-note': 'seen' }, '1')).text, 'seen 1')
  assert.equal((await ask('/json', json, `"${'a'.repeat(600_000)}"`)).status, 413)
  const waiting = open('/json', { ...json, expect: '100-continue' })
  assert.equal((await answerTo(waiting.on('continue', () => waiting.end('"ab"')))).text, '{"size":2}')
  const refused = open('/refuse', { ...json, expect: '100-continue' }).on('continue', assert.fail)
  assert.equal((await answerTo(refused)).status, 403)
  assert.deepEqual(errors, [])
})

test('an upload that is reset never reaches the handler', needsOpenSsl, async (t) => {
  const routes = controller().post('/', body(z.number()), () => assert.fail('A part was taken for the whole'))
  const server = await overHttp2(t, routes)
  const upload = server.open('/', { ...json, expect: '100-continue' })
  await once(upload, 'continue')
  await new Promise((resolve) => upload.write('12', resolve))
  upload.destroy()
  await server.expectLog([[400, true]])
  assert.deepEqual(server.errors, [])
})

test("HTTP/1.1's headers are dropped, and one that cannot be sent is a 500", needsOpenSsl, async (t) => {
  const atLast = (added) => (it) => it.beforeSend(({ headers }) => void Object.assign(headers, added))
  const withHeaders = (headers) => () => reply('ok', { headers })
  const routes = controller()
    .get('/hop', withHeaders({ connection: 'keep-alive', 'keep-alive': 'timeout=5', upgrade: 'h2c' }))
    .get('/twice', exchange, atLast({ etag: ['"a"', '"b"'] }))
    .get('/nul', exchange, atLast({ 'x-name': 'a\0b' }))
  const { ask, errors } = await overHttp2(t, routes)
  assert.deepEqual([(await ask('/twice')).status, (await ask('/nul')).status, errors.length], [500, 500, 2])
  assert.equal((await ask('/hop')).text, 'ok')
})

test('a stream arrives whole, and one that fails or is too short is reset', needsOpenSsl, async (t) => {
  async function* chunks(count, failure) {
    for (let index = 0; index < count; index++) yield new Uint8Array(50_000)
    if (failure) throw failure
  }
  const routes = controller()
    .get('/whole', () => ReadableStream.from(chunks(20)))
    .get('/fails', () => ReadableStream.from(chunks(1, new Error('no disk'))))
    .get('/short', () => new Response(ReadableStream.from(chunks(1)), { headers: { 'content-length': '50001' } }))
  const server = await overHttp2(t, routes)
  assert.equal((await server.ask('/whole')).text.length, 1_000_000)
  for (const path of ['/fails', '/short']) {
    const stream = server.open(path).resume()
    await closed(stream)
    assert.equal(stream.rstCode, constants.NGHTTP2_INTERNAL_ERROR)
  }
  assert.deepEqual(
    server.errors.map(({ message }) => message),
    ['no disk', 'A stream gave less than its Content-Length'],
  )
})

async function* untilAborted({ signal }) {
  yield { data: 'first' }
  if (!signal.aborted) await once(signal, 'abort')
}
const events = controller().get('/events', exchange, (current) => sse(untilAborted(current)))

test('a client that leaves is noticed: in a stream, a large body or a slow handler', needsOpenSsl, async (t) => {
  const entered = gate()
  const routes = controller()
    .mount(events)
    .get('/large', () => new Uint8Array(5_000_000))
    .get('/slow', exchange, ({ signal }) => {
      entered.open()
      return once(signal, 'abort').then(() => 'late')
    })
  const server = await overHttp2(t, routes)
  for (const path of ['/events', '/large']) {
    const stream = server.open(path)
    await once(stream, 'response')
    stream.destroy()
  }
  await server.expectLog(Array(2).fill([200, true]))
  server.open('/slow')
  await entered.opened
  server.session.destroy()
  await server.expectLog(Array(3).fill([200, true]))
  assert.deepEqual(server.errors, [])
})

test('a shutdown says GOAWAY, ends event streams and finishes requests', needsOpenSsl, async (t) => {
  const [entered, held] = [gate(), gate()]
  const slow = () => {
    entered.open()
    return held.opened.then(() => 'x'.repeat(500_000))
  }
  const server = await overHttp2(t, controller().mount(events).get('/slow', slow), { shutdownTimeout: 600_000 })
  const answers = Promise.all([server.ask('/events'), server.ask('/slow')])
  await entered.opened
  const closing = server.close()
  await once(server.session, 'goaway')
  held.open()
  assert.equal((await answers)[1].text.length, 500_000)
  await closing
  assert.deepEqual(server.errors, [])
})

test('a shutdown cuts what is left at its deadline', needsOpenSsl, async (t) => {
  const routes = controller().get('/', () => new Uint8Array(5_000_000))
  const server = await overHttp2(t, routes, { shutdownTimeout: 50 })
  await once(server.open('/'), 'response')
  await server.close()
  assert.deepEqual(server.logged, [[200, true]])
})

test('an idle connection and a stalled upload time out', needsOpenSsl, async (t) => {
  const routes = controller().post('/', body(z.number()), (sent) => sent)
  const server = await overHttp2(t, routes, { keepAliveTimeout: 50, requestTimeout: 5000 })
  const upload = server.open('/', json).resume()
  await closed(upload)
  assert.equal(upload.rstCode, constants.NGHTTP2_CANCEL)
  await closed(server.session)
})

test('a Connect middleware runs over HTTP/2 too', needsOpenSsl, async (t) => {
  const answers = fromConnect((_, response) => response.writeHead(401).end('who?'))
  const server = await overHttp2(t, controller().get('/', answers, assert.fail))
  assert.equal((await server.ask('/')).text, 'who?')
  await server.expectLog([[401, false]])
  assert.deepEqual(server.errors, [])
})

test("toNodeListener serves node:http2's own server, without TLS", async (t) => {
  const app = createApp({ controllers: [controller().get('/*', request, ({ url }) => url)] })
  const server = createServer(toNodeListener(app)).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const session = connect(`http://127.0.0.1:${server.address().port}`)
  t.after(() => server.close() && session.destroy())
  const { text } = await answerTo(session.request({ ':authority': 'app.test', ':path': '/caf\xc3\xa9' }))
  assert.equal(text.toUpperCase(), 'HTTP://APP.TEST/CAF%C3%A9')
})

test('HTTP/2 without TLS is refused', async () => {
  await assert.rejects(serve(createApp({ controllers: [] }), { http2: true }), { code: 'bad-option', message: /tls/ })
})
