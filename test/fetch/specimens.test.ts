import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setFlagsFromString } from 'node:v8'
import { runInThisContext } from 'node:vm'
import { body, controller, createApp, exchange } from 'springlet'
import * as z from 'zod'
import { specimens } from '../../src/fetch/specimens.ts'
import { compositionOf } from '../../src/wiring/composed.ts'
import { expectResponse, postJson } from '../support/expect.ts'

setFlagsFromString('--allow-natives-syntax')
const haveOneShape = runInThisContext('(a, b) => %HaveSameMap(a, b)')

// A field that only some requests add, or that changes its representation, would make a specimen useless.
test("an app's specimens have the shapes of a real request's objects", async () => {
  const seen = []
  const routes = controller().post('/', exchange, body(z.string()), (current) => seen.push(current))
  const app = createApp({ controllers: [routes] })
  const request = new Request('http://localhost', postJson('a'))
  request.headers.set('content-length', '3')
  await expectResponse(app.fetch(request, {}, { waitUntil() {} }), 200)
  const [real] = seen
  const [kept, result] = specimens.get(compositionOf(app))
  const pairs = {
    exchange: [real, kept],
    state: [real.state, kept.state],
    incoming: [real.incoming, kept.incoming],
    result: [real.result, result],
  }
  assert.deepEqual(
    Object.keys(pairs).filter((name) => !haveOneShape(...pairs[name])),
    [],
  )
})
