import { checkOptions, pathOptions } from '../http/options.ts'
import { errorTypeOf, methodLabel } from '../http/telemetry.ts'
import { type Exchange, type Extension, filter, type PathSelection, UsageError } from '../index.ts'

type Attributes = Record<string, string | number>
type Description = { unit: string; description: string; advice?: { explicitBucketBoundaries: number[] } }

/** What `metrics` uses of `@opentelemetry/api`. It is spelt out, so that these types load without that package. */
type OpenTelemetry = {
  metrics: {
    getMeter(name: string): {
      createHistogram(name: string, options: Description): { record(value: number, attributes: Attributes): void }
      createUpDownCounter(name: string, options: Description): { add(value: number, attributes: Attributes): void }
    }
  }
}

/** In seconds, as the conventions advise. */
const buckets = [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10]

function createInstruments(api: OpenTelemetry) {
  const meter = api.metrics.getMeter('springlet')
  return {
    duration: meter.createHistogram('http.server.request.duration', {
      unit: 's',
      description: 'The time from the arrival of a request to the last byte of its answer.',
      advice: { explicitBucketBoundaries: buckets },
    }),
    active: meter.createUpDownCounter('http.server.active_requests', {
      unit: '{request}',
      description: 'The requests that have arrived and not yet ended.',
    }),
  }
}

/**
 * Records OpenTelemetry's HTTP server metrics. Labels hold the route's pattern, and nothing that a client can make up.
 * @example
 * import * as api from '@opentelemetry/api'
 * createApp({ controllers, use: [metrics(api, { exclude: '/health/*' })] })
 */
export function metrics(api: OpenTelemetry, paths: PathSelection = {}): Extension {
  checkOptions('metrics()', paths, ...pathOptions)
  if (typeof api?.metrics?.getMeter !== 'function') {
    throw new UsageError('bad-option', "metrics(api) needs the API: import * as api from '@opentelemetry/api'")
  }
  let instruments: ReturnType<typeof createInstruments> | undefined
  const before = (exchange: Exchange): void => {
    // Not earlier: a meter that was got before the SDK's registration stays mute.
    instruments ??= createInstruments(api)
    const { duration, active } = instruments
    const started = performance.now()
    const request = {
      'http.request.method': methodLabel(exchange.method),
      'url.scheme': exchange.origin.startsWith('https:') ? 'https' : 'http',
    }
    active.add(1, request)
    exchange.onComplete((completion) => {
      const route = exchange.route?.path
      const errorType = errorTypeOf(completion)
      active.add(-1, request)
      duration.record((performance.now() - started) / 1000, {
        ...request,
        'http.response.status_code': completion.status,
        ...(route && { 'http.route': route }),
        ...(errorType && { 'error.type': errorType }),
      })
    })
  }
  return filter({ ...paths, before })
}
