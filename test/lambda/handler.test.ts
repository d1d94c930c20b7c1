import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { setImmediate as turn } from 'node:timers/promises'
import { gzipSync } from 'node:zlib'
import {
  clientAddress,
  controller,
  createApp,
  env,
  exchange,
  limits,
  param,
  rawBody,
  reply,
  signal,
  waitUntil,
} from 'springlet'
import { invocation, toLambdaHandler } from 'springlet/lambda'
import * as z from 'zod'
import { bytesOf, eventFrom, responseOf, senders } from './gateways.ts'

const handlerOf = (routes, options = {}) => toLambdaHandler(createApp({ controllers: [routes], ...options }))

const mirror = handlerOf(
  controller().all('/*', exchange, clientAddress, (it, address) => ({
    method: it.method,
    origin: it.origin,
    path: it.path,
    query: [...it.query],
    headers: Object.fromEntries(it.headers()),
    address,
  })),
)
const seen = async (event) => JSON.parse((await mirror(event)).body)
const answering = (body, headers) => handlerOf(controller().get('/', () => new Response(body, { headers })))

for (const sender of senders) {
  describe(`an event from ${sender}`, () => {
    const event = (target, init) => eventFrom(sender, target, init)

    test('gives the method, the URL and the address', async () => {
      const { method, origin, path, address } = await seen(event('/a%2Fb/caf%C3%A9', { method: 'DELETE' }))
      assert.deepEqual(
        { method, origin, path, address },
        { method: 'DELETE', origin: 'https://app.example', path: '/a%2Fb/caf%C3%A9', address: '127.0.0.1' },
      )
    })

    test('has its query decoded once', async () => {
      assert.deepEqual((await seen(event('/?q=a%2Bb+c&x%26%3D=%2541%23'))).query, [
        ['q', 'a+b c'],
        ['x&=', '%41#'],
      ])
    })

    test('keeps a repeated name apart from a comma', {
      skip: sender === 'alb' && 'it sends only the last',
    }, async () => {
      const { query, headers } = await seen(event('/?t=a,b&t=c', { headers: { cookie: ['a=1; b=2', 'c=3'] } }))
      assert.deepEqual(query, [
        ['t', 'a,b'],
        ['t', 'c'],
      ])
      assert.equal(headers.cookie, 'a=1; b=2; c=3')
    })

    test('may have any letter in a header', async () => {
      const { headers } = await seen(event('/', { headers: { 'x-city': 'Rīga', cookie: 'city=Rīga' } }))
      assert.equal(`${Buffer.from(headers['x-city'] + headers.cookie, 'latin1')}`, 'Rīgacity=Rīga')
    })

    test('carries the same bytes in and out', async () => {
      const echo = handlerOf(
        controller().post('/', exchange, rawBody('bytes'), (it, bytes) =>
          reply(bytes, { headers: { 'content-type': it.header('content-type') } }),
        ),
      )
      for (const [type, body, isBase64Encoded] of [
        ['image/png', Buffer.from([0, 255, 128, 10]), true],
        ['application/octet-stream', Buffer.from([1, 2, 3]), true],
        ['text/plain; charset=iso-8859-1', Buffer.from('café', 'latin1'), true],
        ['text/csv', Buffer.from('\ufeff名前'), false],
        ['application/vnd.api+json', Buffer.from('"é"'), false],
      ]) {
        const result = await echo(event('/', { method: 'POST', headers: { 'content-type': type }, body }))
        assert.deepEqual([result.isBase64Encoded, bytesOf(result)], [isBase64Encoded, body], type)
      }
    })

    test('gets compressed text as base64', async () => {
      const zipped = gzipSync('text')
      const result = await answering(zipped, { 'content-type': 'text/plain', 'content-encoding': 'gzip' })(event('/'))
      assert.deepEqual([result.isBase64Encoded, bytesOf(result)], [true, zipped])
    })

    test('gets a 404 as a problem, and no body for HEAD', async () => {
      const handler = answering('text')
      const missing = await handler(event('/nowhere'))
      assert.equal(responseOf(missing).headers.get('content-type'), 'application/problem+json')
      assert.equal(JSON.parse(missing.body).status, 404)
      const { statusCode, body } = await handler(event('/', { method: 'HEAD' }))
      assert.deepEqual([statusCode, body], [200, ''])
    })
  })
}

test('cookies go where each sender reads them, and nowhere else', async () => {
  const cookies = ['a=1; Expires=Thu, 01 Jan 2099 00:00:00 GMT', 'b=2', 'c=3']
  const handler = answering('ok', [['content-type', 'text/plain'], ...cookies.map((line) => ['set-cookie', line])])
  const common = { statusCode: 200, body: 'ok', isBase64Encoded: false }
  const headers = { 'content-type': 'text/plain' }
  assert.deepEqual(await Promise.all(senders.map((sender) => handler(eventFrom(sender, '/')))), [
    { ...common, headers, multiValueHeaders: { 'set-cookie': cookies } },
    { ...common, headers, cookies },
    {
      ...common,
      statusDescription: '200 OK',
      headers: { ...headers, 'set-cookie': cookies[0], 'Set-cookie': 'b=2', 'sEt-cookie': 'c=3' },
    },
    {
      ...common,
      statusDescription: '200 OK',
      multiValueHeaders: { 'content-type': ['text/plain'], 'set-cookie': cookies },
    },
  ])
})

/** From an HTTP API, which decodes the path and leaves a named stage on it. */
function httpApiEvent(version, path, stage, domainName = 'id.execute-api.eu-west-1.amazonaws.com') {
  const event = eventFrom(version === '2.0' ? 'v2' : 'v1', '/?real=1')
  const paths = version === '2.0' ? { rawPath: path } : { path }
  return { ...event, version, ...paths, requestContext: { ...event.requestContext, stage, domainName } }
}

test('routes do not see the stage', async () => {
  for (const [event, path] of [
    [httpApiEvent('2.0', '/live/live/1', 'live'), '/live/1'],
    [httpApiEvent('2.0', '/live', 'live'), '/'],
    [httpApiEvent('2.0', '/lively', 'live'), '/lively'],
    [httpApiEvent('1.0', '/live/a', 'live'), '/a'],
    [httpApiEvent('1.0', '/live/a', 'live', 'app.example'), '/live/a'],
    [eventFrom('v1', '/live/a'), '/live/a'],
  ])
    assert.equal((await seen(event)).path, path)
})

test('a decoded path stays a path', async () => {
  const handler = handlerOf(controller().get('/:name', param('name'), exchange, (name, it) => [name, it.search]))
  for (const name of ['a?admin=1', 'a#b', '100%', 'a\\b', 'é \t '])
    assert.deepEqual(JSON.parse((await handler(httpApiEvent('2.0', `/${name}`, '$default'))).body), [name, 'real=1'])
})

test('a client chooses neither its address nor, by its Host, the path', async () => {
  for (const sender of senders) {
    const { address } = await seen(eventFrom(sender, '/a', { headers: { 'x-forwarded-for': '10.0.0.1' } }))
    assert.equal(address, '127.0.0.1')
    assert.equal((await mirror(eventFrom(sender, '/a', { headers: { host: 'app.example/admin?' } }))).statusCode, 400)
  }
})

test("the load balancer's last word gives the address and the scheme", async () => {
  for (const [last, address] of [
    ['192.0.2.1:8080', '192.0.2.1'],
    ['[2001:db8::1]:8080', '2001:db8::1'],
    ['2001:db8::1', '2001:db8::1'],
  ]) {
    const headers = { host: 'app.example', 'x-forwarded-for': `10.0.0.1, ${last}`, 'x-forwarded-proto': 'http' }
    const found = await seen({ ...eventFrom('alb', '/'), headers })
    assert.deepEqual([found.address, found.origin], [address, 'http://app.example'])
  }
})

test("a health check and the console's test, which have no host, are served", async () => {
  const health = { ...eventFrom('alb', '/up'), headers: { 'user-agent': 'ELB-HealthChecker/2.0' } }
  const bare = { ...eventFrom('v1', '/up'), headers: null, multiValueHeaders: null }
  for (const event of [health, bare]) assert.equal((await seen(event)).path, '/up')
})

test('a body is held to the limit by its true length, and one on GET is dropped', async () => {
  const routes = controller().all('/', rawBody('bytes'), (bytes) => ({ size: bytes.length }))
  const handler = handlerOf(routes, { use: [limits({ body: 4 })] })
  const sent = (method) => eventFrom('v2', '/', { method, headers: { 'content-length': '1' }, body: '12345' })
  assert.equal((await handler(sent('POST'))).statusCode, 413)
  assert.equal((await handler(sent('GET'))).body, '{"size":0}')
})

test('what Fetch forbids is a 400, and what is no request is an error', async () => {
  for (const init of [{ method: 'TRACE' }, { headers: { 'a b': '1' } }, { headers: { a: '1\0' } }])
    assert.equal((await mirror(eventFrom('v2', '/', init))).statusCode, 400)
  await assert.rejects(mirror({ Records: [] }), { code: 'bad-option', message: /\[Records\], is no HTTP request/ })
  await assert.rejects(mirror(null), { code: 'bad-option' })
  assert.throws(() => toLambdaHandler(controller()), /takes what createApp returns/)
})

test('env reads the process, and invocation gives each request its own event', async (t) => {
  process.env.LAMBDA_TEST_TABLE = 'orders'
  t.after(() => delete process.env.LAMBDA_TEST_TABLE)
  const settings = env(z.object({ LAMBDA_TEST_TABLE: z.string() }))
  const routes = controller().post('/', rawBody('bytes'), settings, invocation, (_bytes, found, lambda) => [
    found.LAMBDA_TEST_TABLE,
    lambda?.event.body,
    lambda?.context.awsRequestId,
  ])
  const app = createApp({ controllers: [routes] })
  const init = (body) => ({ method: 'POST', headers: { 'content-type': 'text/plain' }, body })
  const call = (id) => toLambdaHandler(app)(eventFrom('v2', '/', init(id)), { awsRequestId: id })
  const bodies = (await Promise.all([call('a'), call('b')])).map(({ body }) => body)
  assert.deepEqual(bodies, ['["orders","a","a"]', '["orders","b","b"]'])
  assert.deepEqual(await (await app.fetch('http://localhost/', init('c'))).json(), ['orders', null, null])
})

test('the result waits for background work, the work that it adds, and completion hooks', async () => {
  const done = []
  const errors = []
  const slowly = (name) =>
    turn()
      .then(turn)
      .then(() => done.push(name))
  const routes = controller().get('/', waitUntil, exchange, (later, it) => {
    it.onComplete(() => slowly('hook'))
    later(slowly('first').then(() => later(slowly('second'))))
    later(Promise.reject(new Error('No mail')))
    return 'ok'
  })
  const result = await handlerOf(routes, { onError: (error) => errors.push(error.message) })(eventFrom('v2', '/'))
  assert.deepEqual([result.body, done.sort(), errors], ['ok', ['first', 'hook', 'second'], ['No mail']])
})

test("just before the function's timeout the signal fires, and an answer is not lost to unfinished work", async (t) => {
  const warn = t.mock.method(console, 'warn', () => {})
  const routes = controller().get('/', waitUntil, signal, async (later, stop) => {
    later(new Promise(() => {}))
    await new Promise((resolve) => (stop.aborted ? resolve() : stop.addEventListener('abort', resolve)))
    return 'in part'
  })
  const result = await handlerOf(routes)(eventFrom('v2', '/'), { getRemainingTimeInMillis: () => 310 })
  assert.equal(result.body, 'in part')
  assert.match(warn.mock.calls.map((call) => call.arguments).join(), /for \/ is aborted.*work is unfinished/)
})

test('a stream that fails is a 500, and one with no end is stopped', async () => {
  const events = []
  async function* failing() {
    yield 'half'
    throw new Error('The disk is gone')
  }
  const endless = () =>
    new ReadableStream({ pull: (to) => to.enqueue(new Uint8Array(1 << 20)), cancel: () => events.push('cancelled') })
  const routes = controller()
    .get('/failing', () => new Response(ReadableStream.from(failing()).pipeThrough(new TextEncoderStream())))
    .get('/endless', endless)
  const handler = handlerOf(routes, { onError: (error) => events.push(error.message) })
  const failed = await handler(eventFrom('v2', '/failing'))
  assert.deepEqual([failed.statusCode, JSON.parse(failed.body).title], [500, 'Internal Server Error'])
  await assert.rejects(handler(eventFrom('v2', '/endless')), /\/endless is past Lambda's 6 MiB/)
  assert.deepEqual(events, ['The disk is gone', 'cancelled'])
})

test("an answer's size counts as it is sent, against the limit of the event's sender", async () => {
  const routes = controller()
    .get('/photo', () => new Uint8Array(800 << 10))
    .get('/film', () => new Uint8Array(5 << 20))
  const handler = handlerOf(routes)
  assert.equal((await handler(eventFrom('v2', '/photo'))).statusCode, 200)
  await assert.rejects(handler(eventFrom('alb', '/photo')), /\/photo is past a load balancer's 1 MB/)
  await assert.rejects(handler(eventFrom('v2', '/film')), /\/film is past Lambda's 6 MiB/)
})
