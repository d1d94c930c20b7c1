import assert from 'node:assert/strict'
import { test } from 'node:test'
import { createProject } from '../types/compile.ts'

const source = `
import { controller, createApp, param, problem } from 'springlet'
import { createClient } from 'springlet/client'
import { channel, connect, merge, webSocket } from 'springlet/websocket'
import * as z from 'zod'

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
declare function exactly<Wanted>(): <T>(value: T, ...proof: Same<T, Wanted> extends true ? [] : [never]) => void

const Said = z.object({ text: z.string(), loud: z.boolean().default(false) })
const counts = channel('counts', z.int())
const routes = controller()
  .get('/rooms/:id', param('id', z.int()), counts, async (id, counts) =>
    id < 0 ? problem(404) : webSocket(Said, async function* (client) {
      for await (const item of merge({ client, counts: counts.subscribe() })) {
        if (item.from === 'counts') exactly<number>()(item.value)
        else yield { loud: item.value.loud, at: new Date() }
      }
      return { code: 4000 }
    }))
  .get('/text', () => webSocket(z.string(), (messages) => messages))
  .get('/listen', () => webSocket(z.instanceof(Uint8Array), async (messages) => { for await (const _ of messages); }))
  .get('/page', () => 'a page')
const app = createApp({ basePath: '/api', controllers: [routes] })
const api = createClient<typeof app>('', { connect })

const room = await api.connect('/api/rooms/:id', { params: { id: 1 }, protocols: ['v1'] })
room.send({ text: 'hi' })
for await (const message of room) exactly<{ loud: boolean; at: string }>()(message)
for await (const message of await api.connect('/api/text', { text: true })) exactly<string>()(message)
;(await api.connect('/api/listen')).send(new Uint8Array())

// @ts-expect-error
room.send({ text: 1 })
// @ts-expect-error
api.connect('/api/page')
// @ts-expect-error
api.connect('/api/rooms/:id')
// @ts-expect-error
api.connect('/api/text')
// @ts-expect-error
webSocket(Said, async function* (_: AsyncIterable<{ other: string }>) {})
// @ts-expect-error
webSocket(Said, async function* () { return 'bye' })
// @ts-expect-error
;(await app.resolve(counts)).publish('one')
`

test("a route's messages have their types in the conversation and in the client", (t) => {
  const project = createProject()
  t.after(project.remove)
  assert.deepEqual(project.compile('7', { 'sockets.ts': source }).errors, [])
})
