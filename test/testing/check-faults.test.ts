import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { test } from 'node:test'
import { promisify } from 'node:util'
import {
  BindingError,
  body,
  catches,
  controller,
  cookie,
  createApp,
  created,
  derive,
  doc,
  envelope,
  field,
  forward,
  guard,
  HttpError,
  header,
  param,
  problem,
  provide,
  query,
  reply,
  resolver,
  returns,
  service,
  signal,
  sse,
  streamOf,
} from 'springlet'
import { serve } from 'springlet/node'
import { openApi } from 'springlet/openapi'
import { checkRoutes } from 'springlet/testing'
import * as z from 'zod'

const ok = () => ({ ok: true })
const crash = (message = 'planted') => {
  throw new Error(message)
}
const appOf = (routes, ...use) => createApp({ controllers: [routes].flat(), use })

async function reportOn(app, options) {
  const error = await checkRoutes(app, options).then(
    () => assert.fail('The fault was not found'),
    (thrown) => thrown,
  )
  assert.equal(error.name, 'AssertionError', error.stack)
  return error.message
}

const commandIn = (report) => /^ {2}(curl .*)$/m.exec(report)[1]

test('a 5xx is shrunk to the smallest request, and printed with its seed and its error', async () => {
  const Order = z.object({ note: z.string().optional(), items: z.array(z.object({ count: z.int().min(1) })) })
  const place = ({ items }) => (items.some(({ count }) => count > 100) ? crash('too many') : ok())
  const app = appOf(controller().post('/orders', body(Order), place).get('/fine', ok))
  for (const seed of [1, 2, 3]) {
    const lines = (await reportOn(app, { seed })).split('\n')
    assert.deepEqual(lines.slice(0, 6), [
      `checkRoutes: 1 of 2 routes failed, with seed ${seed}`,
      '',
      'POST /orders answered 500',
      `  curl -X POST 'http://localhost:3000/orders' -H 'content-type: application/json' --data-raw '{"items":[{"count":101}]}'`,
      '  Answer: 500 {"type":"about:blank","title":"Internal Server Error","status":500}',
      '  Thrown: Error: too many',
    ])
  }
})

test('the usual slips are found with the default options', async () => {
  const Node = z.object({
    get next() {
      return Node.optional()
    },
  })
  const slips = {
    zero: [query('by', z.int()), (by) => `${10n / BigInt(by)}`],
    top: [query('size', z.int().min(1).max(5000)), (size) => (size === 5000 ? crash() : ok())],
    empty: [body(z.array(z.number())), (list) => list.reduce((a, b) => a + b)],
    blank: [body(z.object({ name: z.string() })), ({ name }) => name[0].toUpperCase()],
    absent: [body(z.object({ name: z.string().optional() })), ({ name }) => name.length],
    nothing: [body(z.object({ name: z.string().nullable() })), ({ name }) => name.length],
    pattern: [query('q'), (text) => new RegExp(text).source],
    escape: [query('q'), (text) => decodeURIComponent(text)],
    unicode: [field('name'), (name) => btoa(name)],
    long: [field('name', z.string().max(200)), (name) => (name.length > 100 ? crash() : ok())],
    member: [body(z.union([z.int(), z.boolean(), z.email()])), (value) => (value === true ? crash() : ok())],
    deep: [body(Node), (node) => (node.next?.next ? crash() : ok())],
    parse: [query('filter', z.string().transform(JSON.parse)), ok],
    file: [field('photo', z.file()), async (photo) => (await photo.text())[0].length],
  }
  const routes = Object.entries(slips).reduce((all, [name, parts]) => all.post(`/${name}`, ...parts), controller())
  const report = await reportOn(appOf(routes))
  assert.deepEqual(
    Array.from(report.matchAll(/^POST \/(\w+) answered 500/gm), ([, name]) => name),
    Object.keys(slips),
  )
})

test('one seed makes the same requests, and another makes others', async () => {
  const sentWith = async (seed) => {
    const sent = []
    await checkRoutes(appOf(controller().get('/', query('q'), (text) => sent.push(text))), { seed })
    return sent
  }
  assert.deepEqual(await sentWith(5), await sentWith(5))
  assert.notDeepEqual(await sentWith(5), await sentWith(6))
})

test('an invalid request that is accepted is found', async () => {
  const unchecked = resolver({ in: 'query', name: 'size', schema: z.int().max(50) }, ({ query }) => query.get('size'))
  const routes = controller()
    .get('/declared', unchecked, ok)
    .post(
      '/swallowed',
      catches(BindingError, () => reply(ok(), { status: 200 })),
      body(z.object({ id: z.int() })),
      ok,
    )
  const report = await reportOn(appOf(routes))
  assert.match(report, /GET \/declared accepted an invalid request \(query "size": /)
  assert.match(report, /POST \/swallowed accepted an invalid request \(body/)
})

test('a status, a type or a body that the document lacks is found, unless there is to be no document', async () => {
  const User = z.object({ id: z.int() })
  const app = appOf(
    controller()
      .post('/status', () => created('/1', ok()))
      .get('/type', returns(User), () => new Response('<p>', { headers: { 'content-type': 'text/html' } }))
      .get('/body/:id?', returns(User), () => Response.json({ id: 'one' }))
      .get('/error', () => Response.json({ oops: true }, { status: 404 }))
      .get(
        '/lines',
        returns(streamOf(User)),
        () => new Response('{"id":1}\n{}\n', { headers: { 'content-type': 'application/x-ndjson' } }),
      )
      .get('/hidden', doc({ hidden: true }), () => created('/1', ok())),
  )
  const report = await reportOn(app)
  assert.match(report, /5 of 6 routes failed/)
  assert.match(report, /GET \/lines .* body\/1 must have required property 'id'/)
  assert.match(report, /POST \/status .* has no 201, only 200/)
  assert.match(report, /GET \/type .* application\/json, not text\/html/)
  assert.match(report, /GET \/body\/:id\? .* body\/id must be integer/)
  assert.match(report, /GET \/error .* application\/problem\+json, not application\/json/)
  assert.equal((await checkRoutes(app, { document: false })).length, 6)
})

test('the document is the one that the app serves, and a 503 that it lists is no fault', async () => {
  const routes = () =>
    controller()
      .get('/:id', doc({ security: ['key'] }), param('id', z.int()), ok)
      .get('/down', doc({ responses: { 503: 'Closed' } }), () => problem(503))
  const own = catches(HttpError, ({ status, message }) => reply({ error: message }, { status }))
  const options = { errorBody: z.object({ error: z.string() }), securitySchemes: { key: { type: 'http' } } }
  assert.match(await reportOn(appOf(routes(), own)), /2 of 2 routes failed/)
  await checkRoutes(appOf(routes(), own), { document: options })
  await checkRoutes(appOf([routes(), openApi(options)], own))
})

test('an envelope that always sends 200 hides no crash, and its refusals are not taken for successes', async () => {
  const routes = controller().get('/fine', query('n', z.int()), ok).get('/broken', crash)
  const report = await reportOn(appOf(routes, envelope({ alwaysOk: true })))
  assert.match(report, /1 of 2 routes failed.*GET \/broken answered 500/s)
})

test('a route that was not reached fails, until headers, a provide or an example get through', async () => {
  const tokens = service(() => new Set(['secret']))
  const user = derive(header('x-token'), tokens, (token, known) => (known.has(token) ? {} : problem(401)))
  const Signed = z.object({ code: z.string().refine((code) => code === 'open sesame') })
  const app = appOf(controller().get('/me', user, ok).post('/door', body(Signed), ok))
  const report = await reportOn(app)
  assert.match(report, /GET \/me was not checked: every request was turned away before the handler.*\n.*\n.*401/)
  assert.match(report, /POST \/door was not checked: could not make a valid request \(body "code": Invalid input\)/)

  const examples = { 'POST /door': { json: { code: 'open sesame' } } }
  await checkRoutes(app, { examples, headers: { 'X-Token': 'secret' } })
  await checkRoutes(app, { examples, use: [provide(tokens, () => ({ has: () => true }))] })
  await checkRoutes(app, { examples, use: [provide(user, () => ({}))] })
  const [only, ...others] = await checkRoutes(app, { skip: ['POST /door'], headers: () => ({ 'x-token': 'secret' }) })
  assert.deepEqual([only, others], [{ route: 'GET /me', valid: 2, invalid: 0, reached: 2, statuses: { 200: 2 } }, []])
})

test('a handler that refuses has been reached, and one whose guard looks up or forwards in vain has not', async () => {
  const row = derive(param('id', z.uuid()), () => problem(404))
  const routes = controller()
    .get('/refuses', query('n', z.int()), () => problem(403))
    .get('/forwards', query('n', z.int()), () => forward('/sign-in'))
    .get('/sign-in', ok)
    .get('/row/:id', row, ok)
    .get(
      '/guarded',
      guard(() => forward('/sign-in')),
      query('n', z.int()),
      ok,
    )
  assert.deepEqual((await reportOn(appOf(routes), { runs: 5 })).match(/^GET \S+ \w+ \w+ \w+/gm), [
    'GET /row/:id was not checked',
    'GET /guarded was not checked',
  ])
})

test('endless and silent streams are left, and told so', async () => {
  let open = 0
  async function* endless() {
    try {
      for (open++; ; ) yield { data: 1 }
    } finally {
      open--
    }
  }
  async function* silent(left) {
    open++
    await new Promise((resolve) => left.addEventListener('abort', resolve))
    open--
    yield { data: 1 }
  }
  const routes = controller()
    .get('/events', () => sse(endless()))
    .get('/lines', endless)
    .get('/quiet-events', signal, (left) => sse(silent(left)))
    .get('/quiet-lines', signal, silent)
    .get('/bytes', () => new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(1 << 16)) }))
  assert.equal((await checkRoutes(appOf(routes))).length, 5)
  assert.equal(open, 0)
})

test('a body that breaks off and a handler that never answers are found', async () => {
  async function* failing() {
    yield 1
    crash('mid-stream')
  }
  assert.match(await reportOn(appOf(controller().get('/', failing))), /broke off its body.*mid-stream/s)
  const waiting = (left) => new Promise((resolve) => left.addEventListener('abort', resolve))
  assert.match(await reportOn(appOf(controller().get('/', signal, waiting)), { timeout: 20 }), /no answer in time/)
})

test('the printed command gets the same failure from a server', async (t) => {
  const run = promisify(execFile)
  if (!(await run('bash', ['-c', 'curl --version']).catch(() => false))) return t.skip('needs bash and curl')
  const text = z.literal('it\'s "é"\r\n@$HOME;\\')
  const failsOn = (...parts) => appOf(controller().post('/:name', param('name', text), ...parts, crash))
  for (const app of [
    failsOn(query('q', z.object({ a: text })), header('x-a', z.string().max(0)), cookie('c', text), body(text)),
    failsOn(field('note', text), field('photo', z.file().min(2).mime('image/png'))),
  ]) {
    const command = commandIn(await reportOn(app))
    t.mock.method(console, 'error', () => {})
    const server = await serve(app, { port: 0, hostname: '127.0.0.1', signals: [] })
    t.after(server.close)
    const local = command.replace('http://localhost:3000', new URL(server.url).origin)
    assert.match((await run('bash', ['-c', `${local} -s --noproxy '*'`])).stdout, /"status":500/)
  }
})

test('a mistake in the options is named', async () => {
  const app = appOf(controller().get('/user/:id', ok))
  for (const [options, message] of [
    [{ numRuns: 5 }, /no option "numRuns"/],
    [{ runs: 0 }, /runs.*whole number of requests, from 1/],
    [{ seed: '1' }, /seed is a whole number/],
    [{ skip: 'GET /user/:id' }, /skip is a list/],
    [{ skip: ['/user/:id'] }, /no route "\/user\/:id". The app has GET \/user\/:id/],
    [{ examples: { 'GET /user/:id': { id: 1 } } }, /example for GET \/user\/:id has no option "id"/],
  ]) {
    await assert.rejects(checkRoutes(app, options), { code: 'bad-option', message })
  }
  const failing = appOf(controller().get('/', service(crash), ok))
  await assert.rejects(checkRoutes(failing), { message: 'planted' })
})
