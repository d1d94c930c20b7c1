import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { Pool, request } from 'undici'
import { startOn } from '../support/runtimes.ts'
import { until } from '../support/wire.ts'
import { call, kindOf, kinds } from './traffic.ts'

const CLIENTS = 64
const ROUNDS = 10
const WARM_UP_ROUNDS = 2
// Over a million requests, this is less than three bytes each.
const ALLOWED_GROWTH = 2 << 20

const mebibytes = (bytes) => `${(bytes / (1 << 20)).toFixed(2)} MiB`
const together = (client) => Promise.all(Array.from({ length: CLIENTS }, client))

/** Sends the requests numbered from `first` up to `end`, and closes its connections. */
async function sendRound({ origin, port }, first, end, sent) {
  const pool = new Pool(origin, { headersTimeout: 60_000, bodyTimeout: 60_000 })
  let next = first
  await together(async () => {
    while (next < end) {
      const index = next++
      const kind = kindOf(index)
      sent[kind] = (sent[kind] ?? 0) + 1
      await kinds[kind][1]({ pool, port }, `r${index}`)
    }
  }).finally(() => {
    next = end
    return pool.destroy()
  })
}

/** Waits until the server holds nothing but the socket that is asking, and gives its figures. */
async function atRest({ origin }) {
  let stats = {}
  const left = () => ({
    sockets: stats.sockets - 1,
    timers: stats.timers,
    open: stats.open,
    producers: stats.producers,
  })
  const deadline = Date.now() + 10_000
  do stats = await (await sleep(50).then(() => request(`${origin}/stats`, { reset: true }))).body.json()
  while (Object.values(left()).some(Boolean) && Date.now() < deadline)
  assert.ok(!Object.values(left()).some(Boolean), `Left behind: ${JSON.stringify(left())}`)
  assert.equal(stats.unexpected, 0, 'Errors that no handler planned reached onError')
  assert.equal(stats.reported, stats.thrown, 'Each throw reaches onError once')
  assert.equal(stats.falseSignals, 0, 'A signal fired after a success')
  return stats
}

async function shutDownUnderLoad(server) {
  const pool = new Pool(server.origin)
  let answered = 0
  let begun = 0
  const load = together(async () => {
    try {
      // Bounded, in case the server never stops.
      while (begun < 100_000) {
        const id = `s${begun++}`
        assert.equal(await (await call({ pool }, id, '/work', 200)).body.text(), `{"id":"${id}"}`)
        if (++answered === CLIENTS * 10) server.child.kill('SIGTERM')
      }
    } catch (error) {
      // A request that the server never took is refused or reset, and is safe to send again.
      if (!/^(ECONNREFUSED|ECONNRESET|EPIPE|UND_ERR_SOCKET)$/.test(error.code)) throw error
    }
  })
  await load.finally(() => pool.destroy())
  await until(() => server.child.exitCode !== null, server.output)
  assert.deepEqual(await server.exited, [0, null])
  const { accepted, sockets, timers, open } = JSON.parse(/closed (.*)/.exec(server.output())[1])
  assert.equal(answered, accepted, `The shutdown lost ${accepted - answered} accepted requests`)
  assert.deepEqual({ sockets, timers, open }, { sockets: 0, timers: 0, open: 0 }, 'The shutdown left things open')
  return accepted
}

/** Rejects at the first thing that is wrong. */
export async function soak({ requests, runtime = 'node', fault = '', print = console.log }) {
  const env = { NODE_OPTIONS: '--max-old-space-size=256 --expose-gc', FAULT: fault }
  const server = await startOn(runtime, 'test/soak/app.ts', { env })
  const started = performance.now()
  const boundary = (round) => Math.round((requests * round) / ROUNDS)
  const sent = {}
  let warm = {}
  try {
    for (let round = 1; round <= ROUNDS; round++) {
      await sendRound(server, boundary(round - 1), boundary(round), sent)
      const stats = await atRest(server)
      const { heapUsed, external, rss } = stats
      print(
        `${`${boundary(round)}`.padStart(8)} requests: heap ${mebibytes(heapUsed)}, buffers ${mebibytes(external)}, resident ${mebibytes(rss)}`,
      )
      if (round <= WARM_UP_ROUNDS) warm = stats
      const growth = heapUsed + external - warm.heapUsed - warm.external
      assert.ok(growth < ALLOWED_GROWTH, `The heap has grown by ${mebibytes(growth)} since the warm-up`)
    }
    for (const kind in kinds) print(`${`${sent[kind] ?? 0}`.padStart(8)} ${kind}`)
    print(`All answers were their requests' own, in ${Math.round((performance.now() - started) / 1000)} s.`)
    print(`A shutdown under load answered all ${await shutDownUnderLoad(server)} accepted requests, and left nothing.`)
  } catch (error) {
    print(`The server's output:\n${server.output()}`)
    throw error
  } finally {
    await server.stop()
  }
}
