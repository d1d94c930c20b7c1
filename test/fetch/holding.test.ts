// When a request is handed to a Worker's waitUntil. runtimes/workerd.test.ts shows that this keeps it alive.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  body,
  catches,
  controller,
  createApp,
  exchange,
  filter,
  forward,
  HttpError,
  interceptor,
  reply,
} from 'springlet'
import * as z from 'zod'
import { delay, expectResponse, post, postJson } from '../support/expect.ts'

const numbers = body(z.array(z.number()))
const ok = () => 'ok'
const later = () => delay(1).then(ok)
const pause = () => delay(1)

async function holds({ parts, use = [], init = postJson([1]), status = 200 }) {
  const routes = controller()
    .post('/', ...parts)
    .post('/target', numbers, ok)
  const held = []
  const app = createApp({ controllers: [routes], use })
  const request = new Request('http://localhost', init)
  await expectResponse(app.fetch(request, {}, { waitUntil: (work) => held.push(work) }), status)
  // A hold that outlived its request would stall this.
  await Promise.all(held)
  return held.length
}

const spared = {
  'is synchronous': { parts: [ok] },
}

const held = {
  'waits for its body': { parts: [numbers, ok] },
  'has an async handler': { parts: [later] },
  'has an async handler after its body': { parts: [numbers, later] },
  'waits both before and after its body': { parts: [interceptor({ before: pause, after: pause }), numbers, later] },
  'has an async refinement': { parts: [body(z.unknown().refine(later)), ok] },
  'has a hook to complete while its body arrives': { parts: [interceptor({ complete() {} }), numbers, ok] },
  'has a hook to run before sending while its body arrives': {
    parts: [interceptor({ before: (current) => current.beforeSend(() => {}) }), numbers, ok],
  },
  'adds an async hook after its body': {
    parts: [numbers, exchange, (_, current) => current.beforeSend(pause)],
    status: 204,
  },
  'is inside a filter': { parts: [numbers, ok], use: [filter((_, next) => next())] },
  'forwards to a route that reads the body': { parts: [() => forward('/target')] },
  'streams its answer': { parts: [numbers, () => new Blob(['ok']).stream()] },
  'is refused by an async exception handler': {
    parts: [numbers, ok],
    use: [catches(HttpError, async () => reply(await later()))],
    init: post('application/json', '[1]', { 'content-length': `${2 ** 30}` }),
    status: 413,
  },
}

for (const [name, scenario] of Object.entries(spared))
  test(`a request is not held if it ${name}`, async () => assert.equal(await holds(scenario), 0))

for (const [name, scenario] of Object.entries(held))
  test(`a request is held, once, if it ${name}`, async () => assert.equal(await holds(scenario), 1))
