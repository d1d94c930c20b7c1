import assert from 'node:assert/strict'
import { controller, encoded, envelope, eventsOf, reply, returns, sse, streamOf } from 'springlet'
import * as z from 'zod'
import * as mini from 'zod/mini'
import { behaviour } from '../support/behaviour.ts'

const User = z.object({ id: z.bigint() })
const user = (id) => ({ id, password: 'secret' })
const seconds = { decode: (count) => new Date(count * 1000), encode: (date) => date / 1000 }
const Visit = z.object({ at: z.codec(z.int(), z.date(), seconds) })

const app = ({ log }) => {
  async function* many(...items) {
    try {
      yield* items
    } finally {
      log('closed')
    }
  }
  const Slow = mini.codec(mini.bigint(), mini.string(), { decode: String, encode: async (text) => BigInt(text) })
  const routes = controller()
    .get('/decoded', returns(Visit), () => ({ at: 60 }))
    .get('/encoded', returns(encoded(Visit)), () => ({ at: new Date(60_000), password: 'secret' }))
    .get('/promised', returns(User.partial()), () => reply(Promise.resolve(user(1n))))
    .get('/slow', returns(encoded(mini.array(Slow))), () => ['7'])
    .get('/unencodable', returns(encoded(Visit)), () => ({ at: 60 }))
    .get(
      '/keys',
      returns(z.map(z.any(), z.int())),
      () =>
        new Map([
          [new Date(0), 1],
          ['__proto__', 2],
        ]),
    )
    .get('/object-key', returns(z.map(z.any(), z.int())), () => new Map([[{}, 1]]))
    .get('/lines', envelope(), returns(streamOf(User)), () => many(user(1n), user(2n)))
    .get('/events', returns(eventsOf(User)), () => sse(many({ event: 'user', id: 1, data: user(1n) })))
    .get('/bad-line', returns(streamOf(User)), () => many(user('x'), user(2n)))
    .get('/bad-event', returns(eventsOf(User)), () => sse(many({ data: user('x') })))
    .get('/list', returns(streamOf(User)), () => [user(1n)])
    .get('/events-as-lines', returns(streamOf(User)), () => sse(many({ data: user(1n) })))
    .get('/lines-as-events', returns(eventsOf(User)), () => many({ data: user(1n) }))
  return { controllers: [routes] }
}

const textOf = async (sent) => (await sent).text()

behaviour('returns() decodes a codec, and encodes it if asked', app, async ({ send, errors }) => {
  assert.equal(await textOf(send('/decoded')), '{"at":"1970-01-01T00:01:00.000Z"}')
  assert.equal(await textOf(send('/encoded')), '{"at":60}')
  assert.equal(await textOf(send('/slow')), '["7"]')
  assert.equal((await send('/unencodable')).status, 500)
  assert.match((await errors())[0].message, /at: expected date/)
})

behaviour('a promise inside a reply is awaited before it is checked', app, async ({ send }) => {
  assert.equal(await textOf(send('/promised')), '{"id":"1"}')
})

behaviour("a Map's keys are written as text, or refused", app, async ({ send, errors }) => {
  assert.equal(await textOf(send('/keys')), '{"1970-01-01T00:00:00.000Z":1,"__proto__":2}')
  assert.equal((await send('/object-key')).status, 500)
  assert.match((await errors())[0].message, /no key of it can be one/)
})

behaviour('each item of a declared stream is stripped and written', app, async ({ send }) => {
  assert.equal(await textOf(send('/lines')), '{"id":"1"}\n{"id":"2"}\n')
  assert.match(await textOf(send('/events')), /^(:\n\n)?event: user\nid: 1\ndata: {"id":"1"}\n\n$/)
})

behaviour('an item that does not fit is not sent, and ends its source', app, async ({ send, errors, expectLog }) => {
  assert.equal((await send('/bad-line')).status, 500)
  await expectLog(['closed'])
  assert.equal((await send('/bad-event')).status, 500)
  assert.deepEqual(
    (await errors()).map(({ message }) => /fit (\w+)\(\): id: /.exec(message)?.[1]),
    ['streamOf', 'eventsOf'],
  )
})

behaviour('a result of another form than the declared stream is a reported error', app, async ({ send, errors }) => {
  for (const path of ['/list', '/events-as-lines', '/lines-as-events']) assert.equal((await send(path)).status, 500)
  const [list, ...mixed] = (await errors()).map(({ message }) => message)
  assert.match(list, /expected an async iterable/)
  assert.deepEqual(
    mixed.map((message) => /eventsOf\(\).*streamOf\(\)/.test(message)),
    [true, true],
  )
})
