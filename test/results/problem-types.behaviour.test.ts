import assert from 'node:assert/strict'
import { catches, controller, derive, envelope, problem, problemType, reply } from 'springlet'
import { createClient } from 'springlet/client'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'

const OutOfStock = problemType(409, 'out-of-stock', z.object({ left: z.bigint() }))
const Closed = problemType(503, 'closed')

const routes = (prefix) =>
  controller(prefix)
    .get('/stock', () => OutOfStock({ left: 2n, cost: 'secret' }, 'Two are left'))
    .get(
      '/closed',
      derive(() => Promise.reject(Closed('Back at nine', { headers: { 'retry-after': '60' } }))),
      () => 1,
    )
    .get('/plain', () => problem(409))
    .get('/foreign', () => problem(409, 'No', { extra: { type: 'https://example.com/out-of-stock' } }))

const app = () => ({
  controllers: [
    routes('').get('/wrong', () => OutOfStock({ left: 'none' })),
    routes('/wrapped').use(envelope()),
    routes('/flat').use(envelope({ alwaysOk: true })),
    routes('/caught').use(catches(OutOfStock, (error) => reply(`${error.kind} ${error.extra.left}`))),
  ],
})

behaviour('a problem type sends its name and its declared members', app, async ({ send, errors }) => {
  const response = await send('/stock')
  assert.deepEqual([response.status, response.headers.get('content-type')], [409, 'application/problem+json'])
  const expected = { type: 'out-of-stock', title: 'Conflict', status: 409, detail: 'Two are left', left: '2' }
  assert.deepEqual(await response.json(), expected)
  assert.equal((await send('/closed')).headers.get('retry-after'), '60')
  assert.equal((await send('/wrong')).status, 500)
  assert.match((await errors()).at(-1).message, /problemType\('out-of-stock'\): left: /)
})

behaviour('catches takes a problem type, and no other problem with its status', app, async ({ send }) => {
  const caught = await send('/caught/stock')
  assert.deepEqual([caught.status, await caught.text()], [409, 'out-of-stock 2'])
  assert.equal((await (await send('/caught/plain')).json()).type, 'about:blank')
})

behaviour("the client's kind names a problem type, under an envelope too", app, async ({ send }) => {
  const plain = createClient('', { fetch: send })
  for (const prefix of ['', '/wrapped', '/flat']) {
    const api = prefix ? plain.withEnvelope() : plain
    const outcomes = await Promise.all(
      ['stock', 'closed', 'plain', 'foreign'].map((path) => api.get(`${prefix}/${path}`)),
    )
    assert.deepEqual(
      outcomes.map(({ ok, status, kind, problem }) => [ok, status, kind, problem.left]),
      [
        [false, 409, 'out-of-stock', '2'],
        [false, 503, 'closed', undefined],
        [false, 409, undefined, undefined],
        [false, 409, undefined, undefined],
      ],
    )
  }
})
