import { checkOptions, pathOptions } from '../http/options.ts'
import { errorTypeOf, methodLabel } from '../http/telemetry.ts'
import {
  attribute,
  type Completion,
  type Exchange,
  type Extension,
  filter,
  type PathSelection,
  type Resolver,
  UsageError,
} from '../index.ts'

type Attributes = Record<string, string | number | boolean | undefined>

type Span = {
  setAttributes(attributes: Attributes): unknown
  setStatus(status: { code: number }): unknown
  updateName(name: string): unknown
  recordException(exception: Error | string): unknown
  spanContext(): { traceId: string }
  end(): unknown
}

/** What `tracing` uses of `@opentelemetry/api`. It is spelt out, so that these types load without that package. */
type OpenTelemetry = {
  context: { active(): unknown; with(context: unknown, run: () => unknown): unknown }
  propagation: {
    extract(context: unknown, carrier: unknown, getter: unknown): unknown
  }
  trace: {
    getTracer(name: string): {
      startSpan(name: string, options: { kind: number; attributes: Attributes }, parent: unknown): Span
    }
    setSpan(context: unknown, span: unknown): unknown
  }
}

// SpanKind.SERVER and SpanStatusCode.ERROR.
const SERVER = 1
const ERROR = 2

/**
 * The id of the trace in which the `tracing` filter runs this request, or `undefined` if no SDK is registered.
 * @example
 * catches(HttpError, currentTraceId, ({ message }, traceId) => reply({ message, traceId }))
 */
export const currentTraceId: Resolver<string | undefined, never> = /* @__PURE__ */ attribute('traceId')

const headerGetter = {
  get: (exchange: Exchange, name: string) => exchange.header(name),
  keys: (exchange: Exchange) => exchange.headers().map(([name]) => name),
}

function finish(span: Span, name: string, exchange: Exchange, completion: Completion): void {
  const { status, error } = completion
  const route = exchange.route?.path
  if (route) span.updateName(`${name} ${route}`)
  span.setAttributes({ 'http.route': route, 'http.response.status_code': status })
  const errorType = errorTypeOf(completion)
  if (errorType) {
    span.setStatus({ code: ERROR })
    span.setAttributes({ 'error.type': errorType })
    if (error instanceof Error || typeof error === 'string') span.recordException(error)
  }
  span.end()
}

/**
 * Runs each request in an OpenTelemetry server span, named by its route's pattern and ended after the last byte.
 * @example
 * import * as api from '@opentelemetry/api'
 * createApp({ controllers, use: [tracing(api, { exclude: '/health' })] })
 */
export function tracing(api: OpenTelemetry, paths: PathSelection = {}): Extension {
  checkOptions('tracing()', paths, ...pathOptions)
  if (!(api?.trace && api.context && api.propagation)) {
    throw new UsageError('bad-option', "tracing(api) needs the API: import * as api from '@opentelemetry/api'")
  }
  const { context, propagation, trace } = api
  return filter((exchange, next) => {
    const method = methodLabel(exchange.method)
    const name = method === '_OTHER' ? 'HTTP' : method
    const parent = propagation.extract(context.active(), exchange, headerGetter)
    const attributes = {
      'http.request.method': method,
      'url.scheme': exchange.origin.split(':')[0],
      'url.path': exchange.path,
      'client.address': exchange.clientAddress,
      'user_agent.original': exchange.header('user-agent'),
    }
    const span = trace.getTracer('springlet').startSpan(name, { kind: SERVER, attributes }, parent)
    const { traceId } = span.spanContext()
    // With no SDK registered, the id is all zeros.
    exchange.set(currentTraceId, /[^0]/.test(traceId) ? traceId : undefined)
    exchange.onComplete((completion) => finish(span, name, exchange, completion))
    // `with` returns what its function does.
    return context.with(trace.setSpan(parent, span), next) as ReturnType<typeof next>
  }, paths)
}
