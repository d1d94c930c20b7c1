// Write a behaviour once; it runs on every transport.
//
//   behaviour('name', ({ log }) => ({ controllers, use }), async ({ send, logged, errors }) => { ... })
//
// The second argument gives createApp's options and runs where the server runs, which may be another runtime.
// So it shares no variable with the checks: it calls `log(event)`, and they read `logged()` and `errors()`.
// Files named `*.behaviour.test.ts` are bundled for other runtimes, and import nothing from Node but `node:assert`.
//
// `npm test` uses the transports `memory` and `node`; `npm run test:runtimes` uses `workerd`, `bun`, `deno` and `node`.
// With SPRINGLET_LAMBDA=1, `npm test` uses only `lambda`.
import assert from 'node:assert/strict'
import { after, test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { isDeepStrictEqual } from 'node:util'
import { transports } from './transports.ts'

async function remoteTargets({ runtimes, built }) {
  const { remoteTransport } = await import('./remote/transport.ts')
  const targets = runtimes.map((label) => ({
    label,
    transport: label.replace(/\d+$/, ''),
    ...remoteTransport(label, process.argv[1], { built }),
  }))
  after(() => Promise.all(targets.map(({ stop }) => stop())))
  return targets
}

const local = process.env.SPRINGLET_LAMBDA ? { lambda: (await import('../lambda/transport.ts')).open } : transports

const targets = process.env.SPRINGLET_RUNTIMES
  ? await remoteTargets(JSON.parse(process.env.SPRINGLET_RUNTIMES))
  : Object.entries(local).map(([transport, open]) => ({ label: transport, transport, open }))

const names = []

/** `on` lists the only transports that a behaviour applies to; `except` maps a transport to the reason it does not. */
export function behaviour(name, define, check, { on, except = {} } = {}) {
  const repeat = names.filter((earlier) => earlier === name).length
  names.push(name)
  for (const { label, transport, open } of targets) {
    if (on && !on.includes(transport)) continue
    // A Lambda handler has no more of a connection than a call in memory has.
    const skip = except[transport] ?? (transport === 'lambda' && except.memory)
    test(`${name} [${label}]`, { skip, timeout: 60_000 }, async () => {
      const server = await open(name, define, repeat)
      /** Waits until the log is `expected`, as hooks may run after the response has arrived. */
      const expectLog = async (expected) => {
        for (let tries = 0; tries < 300 && !isDeepStrictEqual(await server.logged(), expected); tries++) await sleep(10)
        await sleep(5)
        assert.deepEqual(await server.logged(), expected)
      }
      try {
        await check({ ...server, expectLog, transport })
      } finally {
        await server.close()
      }
    })
  }
}
