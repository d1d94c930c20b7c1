import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { test } from 'node:test'
import { Redis } from 'ioredis'
import { expectResponse } from '../support/expect.ts'
import { bundle, launch } from '../support/runtimes.ts'
import { noRedis, startRedis } from './redis-server.ts'
import { flashTo, visitor } from './site.ts'
import { startUpstash } from './upstash.ts'

const workerd = createRequire(import.meta.url)('workerd').default

test("two Workers share sessions through Upstash's HTTP client", { skip: noRedis }, async (t) => {
  const server = await startRedis()
  const redis = new Redis(server.url)
  const upstash = await startUpstash(redis)
  t.after(async () => {
    upstash.stop()
    await redis.quit()
    await server.stop()
  })
  const files = {
    'main.mjs': await bundle('workerd', 'test/session/worker/app.ts'),
    'config.capnp': readFileSync(new URL('worker/config.capnp', import.meta.url)),
  }
  async function start() {
    const command = [workerd, 'serve', 'config.capnp', '--control-fd=1', `--external-addr=upstash=${upstash.address}`]
    const { origin, stop } = await launch(command, { files, env: { UPSTASH_TOKEN: upstash.token } })
    t.after(stop)
    return (path, init) => fetch(origin + path, { ...init, redirect: 'manual' })
  }
  const [first, second] = [await start(), await start()]

  // Each name would change type if it were parsed as JSON once too often.
  const names = ['ann', '007', '1e3', 'true', 'null', '{"a":1}', '"雪"']
  async function visit(name) {
    const here = visitor(first)
    await expectResponse(here.post(`/login/${encodeURIComponent(name)}`), 200)
    await expectResponse(here.post(flashTo('/pages/a', name)), 303)
    const there = visitor(second, here.cookie)
    await expectResponse(there.get('/values'), 200, { user: name })
    await expectResponse(there.get('/pages/a'), 200, { note: name })
    assert.equal(await redis.hget(here.cookie.replace('session=v1.', 'session:'), 'value:user'), JSON.stringify(name))
    await expectResponse(there.post('/logout'), 200)
    await expectResponse(here.get('/me'), 400)
  }
  await Promise.all(names.map(visit))
})
