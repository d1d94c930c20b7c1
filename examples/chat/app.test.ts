import assert from 'node:assert/strict'
import { test } from 'node:test'
import { provide } from 'springlet'
import { createClient } from 'springlet/client'
import { memoryStore } from 'springlet/session'
import { testClient } from 'springlet/testing'
import app from './app.ts'
import { broker, store } from './services.ts'

const use = [provide(broker, () => undefined), provide(store, () => memoryStore())]

test('a room needs a login, and a page of its own site', async (t) => {
  const client = testClient(app, { use })
  t.after(client.close)
  await assert.rejects(client.connect('/rooms/lobby'), { status: 401 })
  await client.post('/session', { json: { name: 'Ada' } }).expect(200)
  await assert.rejects(client.connect('/rooms/lobby', { headers: { origin: 'https://other.example' } }), {
    status: 403,
  })
  await assert.rejects(client.connect('/rooms/no room'), { status: 400 })
})

test('visitors hear who joins, speaks and leaves', async (t) => {
  const site = testClient(app, { use })
  t.after(site.close)
  async function join(name: string) {
    const api = createClient<typeof app>(site.origin, site.visitor())
    await api.post('/session', { json: { name } })
    const socket = await api.connect('/rooms/:room', { params: { room: 'lobby' } })
    assert.deepEqual((await socket.next()).value, { type: 'joined', name })
    return socket
  }
  const ada = await join('Ada')
  const bob = await join('Bob')
  bob.send({ text: ' Hello ' })
  bob.close()
  assert.deepEqual((await ada.next()).value, { type: 'joined', name: 'Bob' })
  assert.deepEqual((await ada.next()).value, { type: 'said', name: 'Bob', text: 'Hello' })
  assert.deepEqual((await ada.next()).value, { type: 'left', name: 'Bob' })
  assert.deepEqual(site.errors, [])
})
