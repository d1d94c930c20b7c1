import assert from 'node:assert/strict'
import { AsyncLocalStorage } from 'node:async_hooks'
import { test } from 'node:test'
import {
  around,
  catches,
  controller,
  createApp,
  derive,
  exchange,
  filter,
  HttpError,
  interceptor,
  problem,
  reply,
  scoped,
  sse,
} from 'springlet'
import { testClient } from 'springlet/testing'
import { delay } from '../support/expect.ts'

const storage = new AsyncLocalStorage()
const current = () => storage.getStore() ?? 'none'
const named = filter((request, next) => storage.run(request.search, next))

for (const transport of ['memory', 'socket']) {
  const clientOf = (t, routes, ...use) => {
    const client = testClient(createApp({ controllers: [routes], use }), { transport })
    t.after(client.close)
    return client
  }

  test(`a filter's context lasts through hooks and streams, for each of several requests [${transport}]`, async (t) => {
    const seen = { a: [], b: [] }
    const note = ({ search }, place) => void seen[search].push(`${place} ${current()}`)
    const hooks = interceptor({
      before: (request) => request.beforeSend(() => delay(1).then(() => note(request, 'send'))),
      complete: (request) => note(request, 'complete'),
    })
    async function* events(request) {
      for (const pause of [0, 5, 1]) yield { data: await delay(pause).then(current) }
      note(request, 'end')
    }
    const pulled = (request) =>
      new ReadableStream({ pull: (stream) => note(request, 'end') ?? stream.close() }, { highWaterMark: 0 })
    const routes = controller()
      .use(hooks)
      .get('/events', exchange, (request) => sse(events(request)))
      .get('/response', exchange, (request) => new Response(pulled(request)))
    const client = clientOf(t, routes, named)
    await Promise.all([client.get('/events?a').expect(200, /(data: a\n\n(:\n\n)*){3}/), client.get('/response?b')])
    assert.deepEqual(seen, { a: ['send a', 'end a', 'complete a'], b: ['send b', 'end b', 'complete b'] })
  })

  test(`it holds for an inner filter's own answer [${transport}]`, async (t) => {
    const use = [named, filter({ before: () => problem(401) }), catches(HttpError, () => reply(current()))]
    await clientOf(t, controller(), ...use)
      .get('/?a')
      .expect(401, 'a')
  })

  test(`the context of scoped and of around holds inside them, and ends with them [${transport}]`, async (t) => {
    const seen = []
    const note = (place) => void seen.push(`${place} ${current()}`)
    const tx = scoped((use) => delay(1).then(() => storage.run('tx', use)))
    const routes = controller().get(
      '/',
      interceptor({ after: () => note('after'), complete: () => note('complete') }),
      derive(tx, () => note('derive')),
      around((proceed) => note('around') ?? storage.run('around', proceed)),
      () => note('handler'),
    )
    await clientOf(t, routes, named).get('/?a').expect(204)
    assert.deepEqual(seen, ['derive tx', 'around tx', 'handler around', 'after a', 'complete a'])
  })
}
