import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { test } from 'node:test'
import { durableBroker } from 'springlet/websocket'
import { expectResponse, postJson } from '../support/expect.ts'
import { bundle, launch } from '../support/runtimes.ts'
import { open } from './peers.ts'

const workerd = createRequire(import.meta.url)('workerd').default

test('two Workers share a channel through a Durable Object, for sockets and event streams', async (t) => {
  const files = {
    'main.mjs': await bundle('workerd', 'test/websocket/worker/app.ts'),
    'config.capnp': readFileSync(new URL('worker/config.capnp', import.meta.url)),
  }
  const { origin, stop, output } = await launch([workerd, 'serve', 'config.capnp', '--control-fd=1'], { files })
  t.after(stop)
  const join = async (path, data) => {
    const client = await open(origin, path)
    client.send({ data })
    assert.deepEqual(await client.count(1), [data])
    return client
  }
  const ada = await join('/a?first', 'ada')
  const bob = await join('/a?second', 'bob')
  const eve = await join('/b?second', 'eve')
  const events = (await fetch(`${origin}/a/events?first`)).body.pipeThrough(new TextDecoderStream()).getReader()

  const numbers = Array.from({ length: 20 }, (_, index) => `${index}`)
  bob.send(...numbers.map((data) => ({ data })))
  assert.deepEqual(await ada.count(22), ['ada', 'bob', ...numbers])
  ada.socket.close(1000)
  assert.equal(await ada.code(), 1000)
  await expectResponse(fetch(`${origin}/a?first`, postJson({ data: 'posted' })), 204)
  assert.deepEqual(await bob.count(22), ['bob', ...numbers, 'posted'])
  let stream = ''
  while (!stream.includes('posted')) stream += (await events.read()).value
  assert.deepEqual(stream.match(/(?<=data: ).*/g), [...numbers, 'posted'])
  assert.deepEqual(eve.got, ['eve'])

  for (const client of [bob, eve]) client.socket.close(1000)
  assert.deepEqual(await Promise.all([bob.code(), eve.code()]), [1000, 1000])
  assert.doesNotMatch(output(), /error|exception|hang|hung/i)
  await events.cancel()
})

test('durableBroker refuses what is no binding', () => {
  assert.throws(() => durableBroker(undefined), /Durable Object binding/)
})
