import assert from 'node:assert/strict'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { test } from 'node:test'
import { gzipSync } from 'node:zlib'
import { controller, filter, interceptor, param, problem, rawBody, reply, signal, sse, url } from 'springlet'
import { delay } from '../support/expect.ts'
import { gate, head, served } from '../support/wire.ts'

const completion = (log) =>
  interceptor({ complete: (_exchange, { status, aborted }) => log(`${status}${aborted ? ' aborted' : ''}`) })

const uploads = ({ log }) => ({
  use: [completion(log)],
  controllers: [
    controller()
      .get('/', () => 'next')
      .post('/', rawBody('text'), (text) => `got ${text}`)
      .post('/closed', () => problem(401))
      .post('/ignored', () => {})
      .post('/streamed', () => new Blob(['streamed']).stream())
      .post('/partly', rawBody('stream'), async (stream) => {
        await stream.getReader().read()
        return problem(422)
      }),
  ],
})

const addresses = () => ({ controllers: [controller().all('/*', url, ({ href }) => href)] })

async function ask(server, text) {
  const wire = await server.dial()
  await wire.write(text)
  await wire.closed
  return `${wire.statuses()} ${wire.text.split('\r\n\r\n')[1]}`
}

test('an odd Host is a 400, and none can change the path', async (t) => {
  const server = await served(t, addresses)
  const withHost = (host) => ask(server, `GET /a HTTP/1.1\r\nHost: ${host}\r\nConnection: close\r\n\r\n`)
  for (const host of ['', 'a/admin', 'a?', 'a#', 'u@a', 'a b', 'a:x', 'a:99999', '[::1', 'a\\b', 'a\r\nHost: b'])
    assert.match(await withHost(host), /^400 .*Host header/, host)
  assert.equal(await withHost('[::1]:8080'), '200 http://[::1]:8080/a')
  assert.equal(await withHost('Example.COM'), '200 http://example.com/a')
  assert.match(await ask(server, 'GET /a HTTP/1.1\r\nConnection: close\r\n\r\n'), /^400/)
  assert.equal(await ask(server, 'GET /a HTTP/1.0\r\n\r\n'), '200 http://localhost/a')
})

test('an absolute target gives its own host and path, but not its scheme', async (t) => {
  const server = await served(t, addresses)
  const get = (target) => ask(server, head(`GET ${target}`, 'Connection: close'))
  assert.equal(await get('https://example.com/a/../b?c=d'), '200 http://example.com/b?c=d')
  assert.equal(await get('http://example.com'), '200 http://example.com/')
  assert.equal(await get('http://example.com?a'), '200 http://example.com/?a')
  assert.match(await get('http://user@example.com/'), /^400/)
  assert.equal(await get('//example.com/a'), '200 http://localhost//example.com/a')
  assert.equal(await get('/a?b#c'), '200 http://localhost/a?b')
})

test('100 Continue is sent only when the body is wanted', async (t) => {
  const server = await served(t, uploads)
  const wire = await server.dial()
  await wire.write(head('POST /', 'Expect: 100-continue', 'Content-Length: 2'))
  await wire.sees(/^HTTP\/1.1 100 Continue\r\n\r\n$/)
  await wire.write('hi')
  await wire.sees(/got hi$/)
  // The client may or may not send a refused body, so the connection cannot be used again.
  assert.match(await ask(server, head('POST /closed', 'Expect: 100-continue', 'Content-Length: 2')), /^401 /)
  assert.match(await ask(server, head('POST /', 'Expect: 100-continue', 'Content-Length: 9000000')), /^413 /)
  assert.match(await ask(server, head('POST /', 'Expect: magic', 'Connection: close')), /^417 /)
})

for (const [path, status] of Object.entries({
  '/': 413,
  '/closed': 401,
  '/ignored': 204,
  '/streamed': 200,
  '/partly': 422,
  '/missing': 404,
})) {
  test(`a client that reads only after sending 8 MiB gets its early ${status}, and the next request works`, async (t) => {
    const server = await served(t, uploads)
    const body = 'x'.repeat(8 << 20)
    for (const connection of ['keep-alive', 'close']) {
      for (const [framing, framed] of [
        [`Content-Length: ${body.length}`, body],
        ['Transfer-Encoding: chunked', `${body.length.toString(16)}\r\n${body}\r\n0\r\n\r\n`],
      ]) {
        const wire = await server.dial()
        wire.socket.pause()
        await wire.write(head(`POST ${path}`, framing, `Connection: ${connection}`) + framed)
        wire.socket.resume()
        if (connection !== 'close') await wire.write(head('GET /', 'Connection: close'))
        await wire.closed
        assert.ifError(wire.error)
        assert.deepEqual(wire.statuses(), connection === 'close' ? [status] : [status, 200])
      }
    }
    assert.deepEqual(server.errors, [])
  })
}

test('an upload that goes on after its answer is cut once 16 MiB have been dropped', async (t) => {
  const server = await served(t, uploads)
  const wire = await server.dial()
  await wire.write(head('POST /closed', `Content-Length: ${1 << 30}`))
  await wire.sees(/401.*connection: close/is)
  let megabytes = 0
  for (; megabytes < 200 && !wire.socket.destroyed; megabytes++) await wire.write('x'.repeat(1 << 20))
  assert.ok(megabytes >= 16 && megabytes < 200, `${megabytes} MiB were taken`)
})

test('a client that takes its early answer and leaves has aborted nothing', async (t) => {
  const server = await served(t, uploads)
  const wire = await server.dial()
  await wire.write(head('POST /closed', 'Content-Length: 1000'))
  await wire.sees(/Unauthorized".*}$/)
  wire.socket.destroy()
  await server.expectLog(['401'])
})

test('a body that is cut short never reaches the handler, and is no fault of the app', async (t) => {
  const server = await served(t, uploads)
  const wire = await server.dial()
  await wire.write(head('POST /', 'Expect: 100-continue', 'Content-Length: 10'))
  await wire.sees(/100 Continue/)
  await wire.write('half')
  wire.socket.destroy()
  await server.expectLog(['400 aborted'])
  assert.deepEqual(server.errors, [])
})

test('a client that leaves in the middle of a large body has aborted', async (t) => {
  const server = await served(t, ({ log }) => ({
    controllers: [controller().get('/', completion(log), () => new Uint8Array(64 << 20))],
  }))
  const wire = await server.dial()
  wire.socket.once('data', () => wire.socket.destroy())
  await wire.write(head('GET /'))
  await server.expectLog(['200 aborted'])
})

test('pipelined requests are answered in order, whichever is ready first', async (t) => {
  const { open, opened } = gate()
  const server = await served(t, ({ log }) => ({
    use: [completion(log)],
    controllers: [
      controller()
        .get('/slow', () => opened.then(() => '<slow>'))
        .get('/stream', () => new Blob(['<stream>', ' '.repeat(1 << 20)]).stream())
        .post('/echo', rawBody('text'), (text) => {
          open()
          return text
        }),
    ],
  }))
  const wire = await server.dial()
  const last = head('POST /echo', 'Content-Length: 6', 'Connection: close')
  await wire.write(`${head('GET /slow')}${head('GET /stream')}${last}<echo>`)
  await wire.closed
  assert.deepEqual(wire.text.match(/<\w+>/g), ['<slow>', '<stream>', '<echo>'])
  await server.expectLog(['200', '200', '200'])
})

test('when a pipelining client leaves, each of its requests is told, and completes once', async (t) => {
  const server = await served(t, ({ log }) => ({
    use: [completion(log)],
    controllers: [
      controller().get('/', signal, async (signal) => {
        log('waiting')
        await once(signal, 'abort')
      }),
    ],
  }))
  const wire = await server.dial()
  await wire.write(head('GET /').repeat(20))
  await server.expectLog(Array(20).fill('waiting'))
  wire.socket.destroy()
  await server.expectLog([...Array(20).fill('waiting'), ...Array(20).fill('204 aborted')])
})

test('a stream that fails cannot look complete to an HTTP/1.0 client, such as a proxy', async (t) => {
  const { open, opened } = gate()
  async function* failing() {
    yield 'first'
    await opened
    throw new Error('midway')
  }
  const server = await served(t, () => ({ controllers: [controller().get('/', failing)] }))
  const wire = await server.dial()
  await wire.write('GET / HTTP/1.0\r\n\r\n')
  await wire.sees(/first/)
  open()
  await wire.closed
  assert.equal(wire.error?.code, 'ECONNRESET')
})

test('a header that Node refuses becomes a 500, and never a second header', async (t) => {
  const server = await served(t, () => ({
    use: [
      filter(async (_exchange, next) => {
        const outgoing = await next()
        outgoing.headers['x-note'] = 'a\r\nx-forged: b'
        return outgoing
      }),
    ],
    controllers: [controller().get('/', () => 'a')],
  }))
  const wire = await server.dial()
  await wire.write(head('GET /', 'Connection: close'))
  await wire.closed
  assert.match(wire.text, /^HTTP\/1.1 500 Internal Server Error/)
  assert.doesNotMatch(wire.text, /forged/)
  assert.equal(server.errors.length, 1)
})

test('a body never goes out under both a length and a transfer coding', async (t) => {
  const headers = { 'transfer-encoding': 'chunked' }
  const server = await served(t, () => ({
    controllers: [
      controller()
        .get('/text', () => reply('abc', { headers }))
        .get('/blob', () => reply(new Blob(['abc']), { headers })),
    ],
  }))
  for (const path of ['/text', '/blob'])
    assert.equal(await ask(server, head(`GET ${path}`, 'Connection: close')), '200 abc')
})

test('what fetch got from a gzip server goes out without its stale encoding and length', async (t) => {
  const text = 'hello '.repeat(1000)
  const upstream = createServer((_request, response) => {
    response.setHeader('content-encoding', 'gzip').setHeader('set-cookie', ['a=1', 'b=2']).end(gzipSync(text))
  })
  await once(upstream.listen(0, '127.0.0.1'), 'listening')
  t.after(() => upstream.close().closeAllConnections())
  const server = await served(t, () => ({
    controllers: [controller().get('/', () => fetch(`http://127.0.0.1:${upstream.address().port}`))],
  }))
  const response = await fetch(server.url)
  assert.equal(await response.text(), text)
  assert.equal(response.headers.get('content-encoding'), null)
  assert.deepEqual(response.headers.getSetCookie(), ['a=1', 'b=2'])
})

test('headers that never end, and a body that never ends, get a 408', async (t) => {
  const server = await served(t, uploads, { headersTimeout: 400, requestTimeout: 800 })
  const answers = await Promise.all([
    ask(server, 'GET / HTTP/1.1\r\nHost: loc'),
    ask(server, `${head('POST /', 'Content-Length: 10')}half`),
  ])
  assert.deepEqual(answers, ['408 ', '408 '])
  await server.expectLog(['400 aborted'])
})

test('no timeout cuts a slow handler or a quiet event stream', async (t) => {
  async function* late() {
    yield { data: await delay(1500).then(() => 'late') }
  }
  const controllers = [
    controller().get('/:kind', param('kind'), (kind) =>
      kind === 'events' ? sse(late()) : delay(1500).then(() => 'late'),
    ),
  ]
  const server = await served(t, () => ({ controllers }), { requestTimeout: 1000, keepAliveTimeout: 100 })
  const asked = ['events', 'slow'].map(async (kind) => (await fetch(`${server.url}/${kind}`)).text())
  for (const text of await Promise.all(asked)) assert.match(text, /late/)
})

test('a header is written as Latin-1, and text as UTF-8, whatever carries them', async (t) => {
  const bodies = { ascii: () => 'a', text: () => 'é', bytes: () => Uint8Array.of(97), none: () => undefined }
  bodies.stream = () => new Blob(['a']).stream()
  const named = (kind) => reply(bodies[kind](), { headers: { 'x-name': 'Zoé' } })
  const routes = controller()
    .all('/:kind', param('kind'), named)
    .get('/slow', () => delay(5).then(() => 'slow'))
  const server = await served(t, () => ({ controllers: [routes] }))
  for (const kind of Object.keys(bodies)) {
    const get = head(`GET /${kind}`, 'Connection: close')
    // Answered before its body has been read.
    const post = `${head(`POST /${kind}`, 'Connection: close', 'Content-Length: 1')}a`
    for (const sent of [get, post, head('GET /slow') + get, head('GET /slow') + post]) {
      const wire = await server.dial()
      await wire.write(sent)
      await wire.closed
      assert.match(wire.text, /x-name: Zo\xe9\r\n/, sent)
      if (kind === 'text') assert.match(wire.text, /content-length: 2\r\n.*\r\n\xc3\xa9$/s, sent)
    }
  }
})
