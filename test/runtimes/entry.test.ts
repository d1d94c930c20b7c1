// An app as a default export. `npm test` runs these in workerd, and `npm run test:runtimes` everywhere.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { test } from 'node:test'
import { WebSocket } from 'undici'
import { delay, expectResponse, postJson } from '../support/expect.ts'
import { selection, startOn } from '../support/runtimes.ts'
import { dial, head, until } from '../support/wire.ts'

for (const runtime of selection.runtimes) {
  const start = async (t, entry, env) => {
    const server = await startOn(runtime, entry, { built: selection.built, env })
    t.after(server.stop)
    return server
  }
  const everywhere = (t, env = { PAGE_SIZE: '5', NOT_SET: 'a' }) => start(t, 'test/runtimes/apps/everywhere.ts', env)

  test(`the users example serves as it is [${runtime}]`, async (t) => {
    const { origin } = await start(t, 'examples/users/app.ts')
    const { headers } = await expectResponse(fetch(`${origin}/user/1`), 200, /Ada Lovelace/)
    assert.match(headers.get('server-timing'), /^app;dur=/)
    const grace = postJson({ name: 'Grace', email: 'grace@example.com' })
    await expectResponse(fetch(`${origin}/user`, grace), 201)
    await expectResponse(fetch(`${origin}/user`, grace), 409)
    await expectResponse(fetch(`${origin}/user/2`), 200, /Grace/)
    await expectResponse(fetch(`${origin}/user/two`), 400)
    await expectResponse(fetch(`${origin}/user/2`, { method: 'PUT' }), 405)
    await expectResponse(fetch(`${origin}/user/2`, { method: 'DELETE' }), 204)
    await expectResponse(fetch(`${origin}/user/2`), 404)
  })

  test(`env reads and converts the runtime's settings [${runtime}]`, async (t) => {
    await expectResponse(fetch(`${(await everywhere(t)).origin}/env`), 200, { PAGE_SIZE: 5, DEBUG: false })
  })

  test(`a missing setting is named to the operator alone [${runtime}]`, async (t) => {
    const starting = everywhere(t, { PAGE_SIZE: '5' })
    if (runtime.startsWith('node')) return assert.rejects(starting, /NOT_SET/)
    const { origin, output } = await starting
    await expectResponse(fetch(`${origin}/unset`), 500, /^(?!.*NOT_SET)/)
    await until(() => output().includes('NOT_SET'), output)
  })

  if (!runtime.startsWith('node')) {
    test(`a change to one response does not reach the next [${runtime}]`, async (t) => {
      const { origin } = await start(t, 'test/runtimes/apps/wrapped.ts')
      for (const status of [200, 200, 201, 200, 201]) {
        const { headers } = await expectResponse(fetch(`${origin}/${status}`), status, { status })
        assert.deepEqual([headers.get('x-seen'), headers.get('content-type')], ['once', 'application/json'])
      }
    })
  }

  // Node and Bun upgrade through their server, not through a response.
  if (runtime === 'workerd' || runtime === 'deno') {
    test(`a WebSocket upgrade passes through a filter [${runtime}]`, async (t) => {
      const { origin } = await everywhere(t)
      for (const path of ['/socket', '/later/socket']) {
        const socket = new WebSocket(origin.replace('http', 'ws') + path)
        const patience = { signal: AbortSignal.timeout(20_000) }
        await once(socket, 'open', patience)
        socket.send('hi')
        assert.equal((await once(socket, 'message', patience))[0].data, 'echo hi')
        socket.close()
      }
      await expectResponse(fetch(`${origin}/completed`), 200, Array(2).fill('101 127.0.0.1 websocket'))
    })
  }

  if (runtime === 'bun') {
    test('the idle timeout cuts no quiet stream, slow handler or large upload [bun]', async (t) => {
      const { origin, port } = await start(t, 'test/runtimes/apps/impatient-bun.ts')
      const uploadSlowly = async (size) => {
        const client = await dial(t, port)
        await client.write(`${head('POST /note', 'Content-Type: application/json', `Content-Length: ${size + 2}`)}"`)
        await delay(9000)
        await client.write(`${'a'.repeat(size)}"`)
        await client.sees(new RegExp(`200 OK[^]*\\n${size}$`))
      }
      await Promise.all([
        assert.rejects(fetch(`${origin}/bare`), 'Without the app, Bun does cut it'),
        uploadSlowly(5000),
        expectResponse(fetch(`${origin}/note/slow`, postJson('a')), 200, 'late'),
        expectResponse(fetch(`${origin}/events`), 200, /data: late/),
        expectResponse(fetch(`${origin}/slow`), 200, 'late'),
        expectResponse(fetch(`${origin}/slow`, postJson({})), 200, 'late'),
      ])
    })
  }
}
