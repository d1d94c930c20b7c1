import assert from 'node:assert/strict'
import { test } from 'node:test'
import * as api from '@opentelemetry/api'
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base'
import { pino } from 'pino'
import { controller, createApp, service } from 'springlet'
import { accessLog, requestId, tracing } from 'springlet/filters'
import { logger } from 'springlet/operations'

function site(log, handler, ...use) {
  const app = createApp({
    controllers: [controller().get('/orders/:id', log, handler)],
    use: [use, requestId({ generate: () => 'r1' }), accessLog({ log: log.access })],
    onError: log.onError,
  })
  return async (headers) => (await app.fetch('http://localhost/orders/7?secret=1', { headers })).text()
}

function failing(log) {
  log.info({ order: 7 }, 'Found')
  throw new RangeError('No stock')
}

test("a handler's lines, unexpected errors and the access log go through pino, with the request's ids", async (t) => {
  const spans = new InMemorySpanExporter()
  api.trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] }))
  t.after(() => api.trace.disable())
  const texts = []
  const base = service(() => pino({ base: undefined }, { write: (text) => texts.push(text) }))
  await site(logger(base), failing, tracing(api))()

  const bound = { requestId: 'r1', traceId: spans.getFinishedSpans()[0].spanContext().traceId, route: '/orders/:id' }
  const request = { ...bound, method: 'GET', path: '/orders/7' }
  const lines = texts.map((text) => JSON.parse(text))
  assert.deepEqual(
    lines.map(({ time: _time, err: _err, duration: _duration, ...line }) => line),
    [
      { level: 30, ...bound, order: 7, msg: 'Found' },
      { level: 50, ...request, msg: 'Unexpected error' },
      { level: 30, ...request, status: 500, aborted: false, msg: 'Request ended' },
    ],
  )
  assert.match(lines[1].err.stack, /^RangeError: No stock/)
  // pino would write a field twice.
  assert.deepEqual(texts[2].match(/"(time|route|requestId)"/g).sort(), ['"requestId"', '"route"', '"time"'])
})

test("by default the console gets JSON, whatever is logged, with a well-formed caller's trace id", async (t) => {
  const lines = []
  for (const method of ['log', 'warn', 'error']) t.mock.method(console, method, (text) => lines.push(JSON.parse(text)))
  const error = new Error('outer', { cause: new TypeError('inner') })
  error.cause.cause = error
  const shared = { id: 1n }
  const handler = (log) => log.child({ step: 1 }).warn({ err: error, pair: [shared, shared] }, 'Odd')
  const send = site(logger(), handler, tracing(api))
  const traceId = 'ab'.repeat(16)
  await send({ traceparent: `00-${traceId}-${'cd'.repeat(8)}-01` })
  await send({ traceparent: 'nonsense' })
  const [{ err, time, ...line }, access, untraced] = lines
  const pair = [{ id: '1' }, { id: '1' }]
  assert.deepEqual(line, { level: 'warn', requestId: 'r1', traceId, route: '/orders/:id', step: 1, pair, msg: 'Odd' })
  assert.equal(new Date(time).toISOString(), time)
  assert.deepEqual([err.message, err.cause.type, err.cause.cause], ['outer', 'TypeError', '[Circular]'])
  assert.deepEqual([access.level, access.status], ['info', 204])
  assert.equal(untraced.traceId, undefined)
})

test("as with pino, an error alone gives the line its message, and an aggregate's errors are written", async (t) => {
  const written = t.mock.method(console, 'error', () => {}).mock
  t.mock.method(console, 'log', () => {})
  await site(logger(), (log) => log.error(new AggregateError([new Error('ECONNREFUSED')], 'No address')))()
  const { msg, err } = JSON.parse(written.calls[0].arguments[0])
  assert.deepEqual([msg, err.errors[0].message], ['No address', 'ECONNREFUSED'])
})
