import assert from 'node:assert/strict'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import * as api from '@opentelemetry/api'
import { PrometheusExporter } from '@opentelemetry/exporter-prometheus'
import { MeterProvider } from '@opentelemetry/sdk-metrics'
import { controller, createApp, signal } from 'springlet'
import { serve } from 'springlet/node'
import { metrics } from 'springlet/operations'

const routes = controller()
  .get('/user/:id', () => 'ann')
  .get('/fault', () => Promise.reject(new RangeError('fault')))
  .get('/waiting', signal, (signal) => once(signal, 'abort'))
  .get('/broken', () => {
    let pulls = 0
    const pull = (stream) =>
      pulls++ ? sleep(5).then(() => stream.error(new TypeError('cut'))) : stream.enqueue(new Uint8Array(1))
    return new Response(new ReadableStream({ pull }))
  })

/** An app, and a scraper of the real exporter. The SDK is registered after the app was made. */
async function start(t) {
  const app = createApp({ controllers: [routes], use: [metrics(api, { exclude: '/quiet' })], onError() {} })
  const server = await serve(app, { port: 0, hostname: '127.0.0.1', signals: [] })
  const exporter = new PrometheusExporter({ preventServerStart: true })
  api.metrics.setGlobalMeterProvider(new MeterProvider({ readers: [exporter] }))
  const scraped = createServer((request, response) => exporter.getMetricsRequestHandler(request, response))
  await once(scraped.listen(0, '127.0.0.1'), 'listening')
  t.after(() => Promise.all([api.metrics.disable(), scraped.close().closeAllConnections(), server.close()]))
  const series = async (name) =>
    (await (await fetch(`http://127.0.0.1:${scraped.address().port}/metrics`)).text())
      .split('\n')
      .filter((line) => line.startsWith(`http_server_${name}{`))
      .map((line) => line.slice(line.indexOf('{')).replace(/,otel_scope_\w+="[^"]*"/g, ''))
  const untilActive = async (count) => {
    const sum = async () => (await series('active_requests')).reduce((all, line) => all + Number(line.split(' ')[1]), 0)
    while ((await sum()) !== count) await sleep(5, undefined, { signal: t.signal })
  }
  const send = async (path, init) => (await app.fetch(`http://localhost${path}`, init)).text()
  return { url: server.url, send, series, untilActive }
}

const labels = (status, more = '', method = 'GET') =>
  `{http_request_method="${method}",url_scheme="http",http_response_status_code="${status}"${more}}`
const patient = { timeout: 60_000 }

test('a series is a route pattern, and neither a path nor a method can add one', patient, async (t) => {
  const { send, series, untilActive } = await start(t)
  for (const path of ['/user/1', '/user/2?tab=a', '/fault', '/quiet']) await send(path)
  for (let index = 0; index < 1000; index++) await send(`/unknown/${index}`)
  for (const method of ['PURGE', 'BREW']) await send('/unknown', { method })
  await untilActive(0)
  assert.deepEqual(await series('request_duration_count'), [
    `${labels(200, ',http_route="/user/:id"')} 2`,
    `${labels(500, ',http_route="/fault",error_type="RangeError"')} 1`,
    `${labels(404)} 1000`,
    `${labels(404, '', '_OTHER')} 2`,
  ])
  assert.equal((await series('active_requests')).length, 2)
  assert.match((await series('request_duration_bucket'))[0], /le="0.005"/)
})

test('a client that leaves and a stream that fails count once, and leave nothing active', patient, async (t) => {
  const { url, series, untilActive } = await start(t)
  const leaving = new AbortController()
  const left = assert.rejects(fetch(`${url}/waiting`, { signal: leaving.signal }))
  await untilActive(1)
  leaving.abort()
  await left
  await untilActive(0)
  await assert.rejects(fetch(`${url}/broken`).then((response) => response.text()))
  await untilActive(0)
  const [waiting, ...others] = await series('request_duration_count')
  assert.match(waiting, /http_route="\/waiting"} 1$/)
  assert.deepEqual(others, [`${labels(200, ',http_route="/broken",error_type="TypeError"')} 1`])
})
