import assert from 'node:assert/strict'
import { body, bodyAdvice, controller, derive, exchange, limits, preconditions, rawBody, request, url } from 'springlet'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'
import { expectResponse, post, postJson, rejected } from '../support/expect.ts'

const Person = z.object({ name: z.string() })
const echo = (value) => ({ value })
const chunked = (chunk, count) =>
  new ReadableStream({
    pull: (controller) => (count-- > 0 ? controller.enqueue(new TextEncoder().encode(chunk)) : controller.close()),
  })

behaviour(
  'a body that cannot be read is a 4xx that names the cause',
  () => ({ controllers: [controller().post('/', body(Person), echo).post('/text', body(z.string()), echo)] }),
  async ({ send, errors }) => {
    await expectResponse(send('/', postJson({ name: 'Zoë', extra: 1 })), 200, { value: { name: 'Zoë' } })
    await expectResponse(send('/', post('application/vnd.demo+json', '{"name":"a"}')), 200)
    await expectResponse(send('/', post('application/json', '{')), 400, /Not valid application\/json/)
    await expectResponse(send('/', post('application/json', '')), 400, /Required/)
    for (const type of ['text/plain', 'application/x-www-form-urlencoded', ';', undefined]) {
      await expectResponse(send('/', post(type, new TextEncoder().encode('{"name":"a"}'))), 415, /application\/json/)
    }
    await expectResponse(send('/text', post('text/plain', '{"a":1}')), 200, { value: '{"a":1}' })
    assert.deepEqual(await errors(), [])
  },
)

behaviour(
  'a JSON content type with no bytes is fine unless a body is required',
  () => ({
    controllers: [
      controller()
        .delete('/none', () => 'ran')
        .delete('/optional', body(Person.optional()), echo),
    ],
  }),
  async ({ send }) => {
    const init = { method: 'DELETE', headers: { 'content-type': 'application/json' } }
    await expectResponse(send('/none', init), 200, 'ran')
    await expectResponse(send('/optional', init), 200, {})
  },
)

behaviour(
  'dates and bigints come out of JSON text, and nothing else is converted',
  () => {
    const schema = z.object({
      at: z.array(z.date()),
      big: z.bigint().optional(),
      n: z.number().optional(),
      never: z.date().nullish(),
      due: z.union([z.literal('now'), z.coerce.date()]).optional(),
    })
    return { controllers: [controller().post('/', body(schema), ({ at, big }) => [at[0].getTime(), `${big}`])] }
  },
  async ({ send }) => {
    await expectResponse(send('/', postJson({ at: ['1970-01-02'], big: '9007199254740993', never: null })), 200, [
      86_400_000,
      '9007199254740993',
    ])
    assert.deepEqual(await rejected(send('/', postJson({ at: ['2026-02-30', 5], n: '1', due: '2026-02-30' }))), [
      'body at[0]',
      'body at[1]',
      'body due',
      'body n',
    ])
  },
)

behaviour(
  'the bytes are read once and kept, in any order of readers',
  () => {
    const all = async (first, person, text, bytes, again) => [
      await first.text(),
      person,
      text,
      bytes.length,
      again.pathname,
    ]
    return {
      controllers: [controller().post('/x', request, body(Person), rawBody('text'), rawBody('bytes'), url, all)],
    }
  },
  ({ send }) =>
    expectResponse(send('/%78', postJson({ name: 'é' })), 200, [
      '{"name":"é"}',
      { name: 'é' },
      '{"name":"é"}',
      13,
      '/x',
    ]),
)

behaviour(
  'the size limit holds with or without a declared length, and a stream has none',
  () => {
    const count = async (stream) => ({ size: (await new Response(stream).arrayBuffer()).byteLength })
    return {
      use: [limits({ body: 10 })],
      controllers: [controller().post('/', rawBody('text'), echo).post('/stream', rawBody('stream'), count)],
    }
  },
  async ({ send }) => {
    await expectResponse(send('/', post('text/plain', chunked('ab', 5))), 200, { value: 'ababababab' })
    await expectResponse(send('/', post('text/plain', 'x'.repeat(11))), 413, /10 bytes.*limits\(\{ body \}\)/)
    await expectResponse(send('/', post('text/plain', chunked('ab', 6))), 413)
    await expectResponse(send('/stream', post('text/plain', chunked('x'.repeat(1000), 300))), 200, { size: 300_000 })
  },
)

behaviour(
  'JSON may nest 64 deep, and brackets in strings do not count',
  () => ({ controllers: [controller().post('/', body(z.unknown()), () => 'ok')] }),
  async ({ send }) => {
    const nested = (depth, inner = '') => post('application/json', `${'['.repeat(depth)}${inner}${']'.repeat(depth)}`)
    await expectResponse(send('/', nested(64, JSON.stringify(`"\\${'['.repeat(99)}\\`))), 200)
    await expectResponse(send('/', nested(64, '"\\\\",{}')), 400, /64 levels/)
    const rows = Array(100).fill('{"a":"},{"}').join()
    await expectResponse(send('/', nested(63, rows)), 200)
    await expectResponse(send('/', nested(64, rows)), 400, /64 levels/)
    // Each level follows the end of a row, or text that looks like one.
    for (const [row, levels] of [
      ['[],', 64],
      ['"],",', 65],
    ])
      await expectResponse(
        send('/', post('application/json', `${`[${row}`.repeat(levels)}0${']'.repeat(levels)}`)),
        400,
        /64 levels/,
      )
  },
)

behaviour(
  'advice sees a body before its schema does, outermost first',
  () => {
    const unwrap = (key) => bodyAdvice({ afterRead: async (value) => value[key] })
    return { use: [unwrap('outer')], controllers: [controller().post('/', unwrap('inner'), body(Person), echo)] }
  },
  ({ send }) => expectResponse(send('/', postJson({ outer: { inner: { name: 'a' } } })), 200, { value: { name: 'a' } }),
)

behaviour(
  'preconditions are checked before a handler writes',
  ({ log }) => {
    const handle = (current) => (conditions) => {
      conditions.check(current)
      log('went on')
      return 'done'
    }
    const existing = handle({ etag: 'v1', lastModified: new Date('2024-01-01T00:00:00.900Z') })
    return {
      controllers: [
        controller()
          .put('/', preconditions, existing)
          .get('/', preconditions, existing)
          .put('/new', preconditions, handle({})),
      ],
    }
  },
  async ({ send, logged }) => {
    const put = (name, value, path = '/') => send(path, { method: 'PUT', headers: { [name]: value } })
    await expectResponse(put('if-match', '"v0"'), 412)
    await expectResponse(put('if-match', 'W/"v1"'), 412)
    await expectResponse(put('if-none-match', '*'), 412)
    await expectResponse(put('if-match', '*', '/new'), 412)
    await expectResponse(put('if-unmodified-since', 'Sun, 31 Dec 2023 23:59:59 GMT'), 412)
    const cached = await expectResponse(send('/', { headers: { 'if-none-match': '"v1"' } }), 304, '')
    assert.equal(cached.headers.get('etag'), '"v1"')
    assert.deepEqual(await logged(), [])
    await expectResponse(put('if-match', '"a", "v1"'), 200)
    await expectResponse(put('if-none-match', '*', '/new'), 200)
    await expectResponse(put('if-unmodified-since', 'Mon, 01 Jan 2024 00:00:00 GMT'), 200)
    assert.equal((await expectResponse(send('/'), 200)).headers.get('etag'), '"v1"')
  },
)

behaviour(
  'a stream cannot share the body, whichever reader comes first',
  () => ({
    controllers: [
      controller().post('/a', rawBody('stream'), body(Person), echo).post('/b', body(Person), rawBody('stream'), echo),
    ],
  }),
  async ({ send, errors }) => {
    for (const path of ['/a', '/b']) await expectResponse(send(path, postJson({ name: 'a' })), 500)
    assert.deepEqual(
      (await errors()).map(({ code }) => code),
      ['body-consumed', 'body-consumed'],
    )
  },
)

behaviour(
  'headers read the same before and after the body',
  () => {
    const names = ['content-type', 'Accept', 'content-encoding', 'x-other', 'x-absent']
    const read = () => derive(exchange, (current) => names.map((name) => current.header(name) ?? null))
    return {
      controllers: [controller().post('/', read(), body(Person), read(), (before, _, after) => [before, after])],
    }
  },
  async ({ send }) => {
    const headers = { accept: 'application/*', 'content-encoding': 'identity', 'x-other': 'b', 'content-length': '12' }
    const expected = ['application/json', 'application/*', 'identity', 'b', null]
    await expectResponse(send('/', post('application/json', '{"name":"a"}', headers)), 200, [expected, expected])
  },
)
