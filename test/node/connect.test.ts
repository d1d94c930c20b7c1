import assert from 'node:assert/strict'
import { test } from 'node:test'
import express from 'express'
import { controller, guard, interceptor, reply } from 'springlet'
import { fromConnect } from 'springlet/node'
import { expectResponse, post, postJson } from '../support/expect.ts'
import { recordedApp } from '../support/recorded.ts'
import { head, served } from '../support/wire.ts'

const ended = (log) => interceptor({ before: (it) => it.onComplete(({ status, aborted }) => log([status, aborted])) })
const serving = (t, routes) => served(t, ({ log }) => ({ controllers: [routes], use: [ended(log)] }))

test("a middleware's work on the request reaches the handler, and its 4xx the client", async (t) => {
  const routes = controller().post('/', fromConnect(express.json({ limit: 20 })), ({ body }) => body)
  const server = await serving(t, routes)
  await expectResponse(fetch(server.url, postJson({ a: 1 })), 200, { a: 1 })
  await expectResponse(fetch(server.url, post('application/json', '{')), 400, /"detail":".*JSON/)
  await expectResponse(fetch(server.url, postJson({ a: 'a'.repeat(30) })), 413, /too large/)
  const wire = await server.dial()
  await wire.write(head('POST /', 'Content-Type: application/json', 'Content-Length: 2', 'Expect: 100-continue'))
  await wire.sees(/100 Continue/)
  assert.deepEqual(server.errors, [])
})

test("a middleware's headers are kept beside the handler's, on a whole controller too", async (t) => {
  const marks = fromConnect((_, response, next) => {
    response.setHeader('x-mark', 'on').setHeader('set-cookie', 'theirs=1').setHeader('vary', 'origin')
    next()
  })
  const routes = controller()
    .use(guard(marks, () => {}))
    .get('/', () => reply('ok', { cookies: { ours: '2' }, headers: { vary: 'cookie' } }))
  const { headers } = await expectResponse(fetch((await serving(t, routes)).url), 200, 'ok')
  assert.equal(headers.get('x-mark'), 'on')
  assert.match(headers.get('vary'), /^origin,.* cookie/)
  assert.match(headers.getSetCookie().join('\n'), /^theirs=1\nours=2/)
})

test('a middleware that answers by itself, or whose client leaves, stops the chain', async (t) => {
  const routes = controller()
    .get(
      '/',
      fromConnect((_, response) => response.writeHead(429).end('slow down')),
      () => assert.fail(),
    )
    .get(
      '/silent',
      fromConnect((request) => request.socket.destroy()),
      () => assert.fail(),
    )
  const server = await serving(t, routes)
  await expectResponse(fetch(server.url), 429, 'slow down')
  await (await server.dial()).write(head('GET /silent'))
  await server.expectLog([
    [429, false],
    [400, true],
  ])
  await server.close()
  assert.deepEqual(server.errors, [])
})

test('an error that a middleware passes on, throws or rejects with is a reported 500', async (t) => {
  const failing = {
    passes: (_request, _response, next) => next(new Error('passes')),
    throws: () => assert.fail('throws'),
    rejects: () => Promise.reject(new Error('rejects')),
  }
  const names = Object.keys(failing)
  const routes = names.reduce((all, name) => all.get(`/${name}`, fromConnect(failing[name]), () => 'ok'), controller())
  const server = await serving(t, routes)
  for (const name of names) await expectResponse(fetch(`${server.url}/${name}`), 500)
  assert.deepEqual(
    server.errors.map(({ message }) => message),
    names,
  )
})

test('what is no middleware is refused, and a Fetch host is told what is missing', async () => {
  assert.throws(() => fromConnect((_error, _request, _response, _next) => {}), { code: 'bad-part' })
  const { app, errors } = recordedApp(() => ({
    controllers: [controller().get('/', fromConnect(express.json()), () => 'ok')],
  }))
  await expectResponse(app.fetch('http://localhost/'), 500)
  assert.match(errors[0].message, /fromConnect\(jsonParser\) needs Node's own request/)
})
