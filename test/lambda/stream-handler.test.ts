import assert from 'node:assert/strict'
import { once } from 'node:events'
import { test } from 'node:test'
import { setImmediate as turn } from 'node:timers/promises'
import { controller, createApp, redirect, signal, waitUntil } from 'springlet'
import { toLambdaStreamHandler } from 'springlet/lambda'
import { eventFrom, invokeStreaming, runtime } from './gateways.ts'

globalThis.awslambda = runtime

function start(routes, { sender = 'v2', context, onError } = {}) {
  const handler = toLambdaStreamHandler(createApp({ controllers: [routes], onError }))
  return invokeStreaming(handler, eventFrom(sender, '/'), context)
}

function gate() {
  let open = null
  return Object.assign(new Promise((resolve) => (open = resolve)), { open })
}

const bytes = (text) => new TextEncoder().encode(text)

for (const sender of ['v1', 'v2']) {
  test(`${sender}: the head and each chunk leave before the next is made`, async () => {
    const [first, second] = [gate(), gate()]
    async function* chunks() {
      yield bytes(await first)
      yield bytes(await second)
    }
    const headers = ['a=1', 'b=2'].map((line) => ['set-cookie', line])
    const routes = controller().get('/', () => new Response(ReadableStream.from(chunks()), { status: 201, headers }))
    const context = { callbackWaitsForEmptyEventLoop: true }
    const { response, returned } = start(routes, { sender, context })
    const { status, headers: sent, body } = await response
    assert.deepEqual([status, sent.getSetCookie()], [201, ['a=1', 'b=2']])
    const reader = body.pipeThrough(new TextDecoderStream()).getReader()
    first.open('one')
    assert.equal((await reader.read()).value, 'one')
    second.open('two')
    assert.equal((await reader.read()).value, 'two')
    await returned
    assert.equal(context.callbackWaitsForEmptyEventLoop, false)
  })
}

test('an answer without a body still has its head', async () => {
  const { response, returned, stream } = start(controller().get('/', () => redirect('/next')))
  assert.equal((await response).headers.get('location'), '/next')
  await returned
  assert.ok(stream.writableFinished)
})

test('background work holds the invocation, and not the answer', async () => {
  const work = gate()
  const routes = controller().get('/', waitUntil, (later) => {
    later(work)
    return 'ok'
  })
  const { response, returned } = start(routes)
  assert.equal(await (await response).text(), 'ok')
  assert.equal(await Promise.race([returned, turn().then(() => 'running')]), 'running')
  work.open()
  await returned
})

test('a client that reads nothing holds the source back, and one that leaves cancels it', async () => {
  let made = 0
  const cancelled = gate()
  const source = new ReadableStream({
    pull(to) {
      made++
      to.enqueue(new Uint8Array(1 << 17))
    },
    cancel: cancelled.open,
  })
  const { response, returned } = start(controller().get('/', () => source))
  const { body } = await response
  for (let turns = 0; turns < 50; turns++) await turn()
  assert.ok(made < 10, `${made} chunks were made`)
  await body.cancel()
  await Promise.all([cancelled, returned])
})

test('a stream that closes before the answer fires the signal', async () => {
  const started = gate()
  const routes = controller().get('/', signal, async (stop) => {
    started.open({ fired: once(stop, 'abort') })
    await once(stop, 'abort')
  })
  const { stream, response, returned } = start(routes)
  response.catch(() => {})
  const { fired } = await started
  stream.destroy()
  await Promise.all([fired, returned])
})

test('a body that fails is reported, and fails the invocation instead of looking complete', async () => {
  const errors = []
  async function* chunks() {
    yield bytes('half')
    throw new Error('The disk is gone')
  }
  const routes = controller().get('/', () => ReadableStream.from(chunks()))
  const { response, returned, stream } = start(routes, { onError: (error) => errors.push(error.message) })
  await assert.rejects((await response).text())
  await assert.rejects(returned, /body failed/)
  assert.deepEqual([errors, stream.writableEnded], [['The disk is gone'], false])
})

test('where nothing can stream, the error names the other handler', async (t) => {
  await assert.rejects(start(controller(), { sender: 'alb' }).response, /load balancer.*toLambdaHandler/)
  t.after(() => (globalThis.awslambda = runtime))
  globalThis.awslambda = undefined
  assert.throws(() => start(controller()), /awslambda global.*toLambdaHandler/)
})
