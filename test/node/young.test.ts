import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setFlagsFromString } from 'node:v8'
import { runInThisContext } from 'node:vm'
import { controller, exchange, rawBody } from 'springlet'
import { served } from '../support/wire.ts'

setFlagsFromString('--allow-natives-syntax')
const isYoung = runInThisContext('(value) => %InYoungGeneration(value)')

// One in the old heap would keep its whole request until a full collection, and the young heap would grow to its limit.
test("the functions that an upload hangs on its request start in V8's young heap", async (t) => {
  const ages = ({ incoming }) => ({ taken: isYoung(incoming.taken), interrupt: isYoung(incoming.interrupt) })
  const server = await served(t, () => ({
    controllers: [controller().post('/', exchange, rawBody('bytes'), ages)],
  }))
  const response = await fetch(server.url, { method: 'POST', body: 'a' })
  assert.deepEqual(await response.json(), { taken: true, interrupt: true })
})
