import assert from 'node:assert/strict'
import { controller, forward, sse, without } from 'springlet'
import { health, shedLoad } from 'springlet/operations'
import { behaviour } from '../support/behaviour.ts'

/** A pause that any runtime lets one request end for another. */
const pause = () => new Promise((resolve) => setTimeout(resolve, 5))

function site({ log }) {
  let open = false
  const shed = shedLoad({ limit: 2, retrySeconds: 3 })
  const routes = controller()
    .get('/slow', async () => {
      log('entered')
      while (!open) await pause()
      return 'done'
    })
    .get('/via', () => forward('/slow'))
    .get('/open', without(shed), () => {
      open = true
    })
    .get('/fault', () => Promise.reject(new Error('fault')))
    .get('/events', () =>
      sse(async function* () {
        yield { data: 'first' }
        while (!open) await pause()
      }),
    )
    .get('/', () => 'ok')
  return { controllers: [routes, health()], use: [shed] }
}

behaviour(
  'past the limit a request gets 503, a forward takes no second place, and probes pass',
  site,
  async ({ send, expectLog }) => {
    const admitted = [send('/via'), send('/via')]
    await expectLog(['entered', 'entered'])
    for (const refused of [await send('/'), await send('/')]) {
      assert.deepEqual([refused.status, refused.headers.get('retry-after')], [503, '3'])
      assert.equal((await refused.json()).detail, 'The server is too busy.')
    }
    assert.equal((await send('/health/ready')).status, 200)
    await send('/open')
    for (const response of await Promise.all(admitted)) assert.equal(await response.text(), 'done')
    assert.equal((await send('/')).status, 200)
  },
)

behaviour('a failure and an open stream each give their place back, once', site, async ({ send, expectLog }) => {
  for (let round = 0; round < 3; round++) assert.equal((await send('/fault')).status, 500)
  const streams = [await send('/events'), await send('/events')]
  const admitted = [send('/slow'), send('/slow')]
  await expectLog(['entered', 'entered'])
  assert.equal((await send('/')).status, 503)
  await send('/open')
  await Promise.all([...streams, ...(await Promise.all(admitted))].map((response) => response.text()))
})
