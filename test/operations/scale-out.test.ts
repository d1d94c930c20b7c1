import assert from 'node:assert/strict'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { Redis } from 'ioredis'
import { freePort, launch, noRedis } from '../session/redis-server.ts'
import { visitor } from '../session/site.ts'

const options = { skip: noRedis, timeout: 180_000 }

test('two processes share a limit and a session, through a stop and a start of Redis', options, async (t) => {
  const folder = mkdtempSync(join(tmpdir(), 'springlet-redis-'))
  const port = await freePort()
  const url = `redis://127.0.0.1:${port}`
  // With a save point, Redis writes its data when it is stopped.
  const settings = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '3600 1', '--dir', folder]
  const startRedis = () => launch('redis-server', settings, /Ready to accept connections/)
  let redis = await startRedis()
  const args = ['--import', 'tsx', join(import.meta.dirname, 'scaled-site.ts')]
  const start = (CLIENT) => launch(process.execPath, args, /http:\S+/, { CLIENT, REDIS_URL: url })
  const servers = await Promise.all(['redis', 'ioredis'].map(start))
  t.after(async () => {
    await Promise.all(servers.map(({ stop }) => stop()))
    await redis.stop()
    rmSync(folder, { recursive: true })
  })
  const sends = servers.map(
    ({ match }) =>
      (path, init) =>
        fetch(match + path, init),
  )
  const [one, two] = sends
  const both = (path) => Promise.all(sends.map(async (send) => (await send(path)).status))
  const untilReady = async () => {
    while (`${await both('/health/ready')}` !== '200,200') await sleep(20, undefined, { signal: t.signal })
  }

  await untilReady()
  const ann = visitor(one)
  await ann.post('/login/ann')
  const annAtTwo = visitor(two, ann.cookie)
  assert.equal(await (await annAtTwo.get('/me')).text(), 'ann')
  assert.deepEqual(await both('/exact'), [200, 200])

  await redis.stop()
  assert.deepEqual(await both('/health/ready'), [503, 503])
  assert.deepEqual(await both('/health/live'), [200, 200])
  for (let round = 0; round < 3; round++) assert.deepEqual(await both('/lenient'), [200, 200])
  assert.deepEqual(await both('/strict'), [503, 503])

  redis = await startRedis()
  await untilReady()
  const answers = await Promise.all(Array.from({ length: 10 }, () => both('/exact')))
  assert.deepEqual(answers.flat().sort(), [...Array(3).fill(200), ...Array(17).fill(429)])
  assert.equal(await (await annAtTwo.get('/me')).text(), 'ann')
  await annAtTwo.post('/logout')
  assert.notEqual((await ann.get('/me')).status, 200)

  // No client has queued the requests of the outage, to charge them now.
  const witness = new Redis(url)
  const charged = await witness.keys('*lenient*').finally(() => witness.disconnect())
  assert.deepEqual(charged, [])
})
