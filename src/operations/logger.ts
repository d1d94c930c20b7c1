import { type AccessLogEntry, currentRequestId, currentTraceId } from '../filters/index.ts'
import { andThen } from '../http/awaitable.ts'
import { encodeLocation } from '../http/path.ts'
import {
  type Awaitable,
  type Exchange,
  type Resolver,
  resolver,
  type Service,
  type Setting,
  setting,
  UsageError,
} from '../index.ts'
import { consoleLogger, type Logger } from './console-logger.ts'

/** What `logger` makes: a resolver, with two functions that write to the same logger. */
export interface RequestLogger<L extends Logger = Logger> extends Resolver<L, never> {
  /** For `accessLog({ log })`. */
  readonly access: (entry: AccessLogEntry, exchange: Exchange) => Awaitable<void>
  /** For `createApp({ onError })`. */
  readonly onError: (error: unknown, exchange: Exchange) => Awaitable<void>
}

const traceParent = /^[\da-f]{2}-(?!0{32})([\da-f]{32})-[\da-f]{16}-[\da-f]{2}/

const fieldsOf = (exchange: Exchange): Record<string, unknown> => ({
  requestId: exchange.get(currentRequestId),
  // An app that records no spans of its own may still be part of its caller's trace.
  traceId: exchange.get(currentTraceId) ?? traceParent.exec(exchange.header('traceparent') ?? '')?.[1],
  route: exchange.route?.path,
})

function checkLogger(given: Logger): Logger {
  if (typeof given?.child === 'function') return given
  throw new UsageError('bad-option', 'logger() takes a logger with child(), such as pino(). For the console, give none')
}

/**
 * A resolver for the app's logger, bound to the request's id, trace id and route. By default, JSON goes to the console.
 * @example
 * const log = logger(pino())
 * const orders = controller().post('/orders', log, (log) => log.info('Placed'))
 * createApp({ controllers: [orders], use: [requestId(), accessLog({ log: log.access })], onError: log.onError })
 */
export function logger<L extends Logger = Logger>(base?: L): RequestLogger<L>
// Not one `Setting`: from that union, `pino()` would infer a service's members as its custom levels.
export function logger<L extends Logger>(base: Service<L>): RequestLogger<L>
export function logger(base?: Setting<Logger>): RequestLogger {
  const root = setting<Logger, Logger>(base ?? consoleLogger(), checkLogger)
  const bind = (exchange: Exchange): Awaitable<Logger> =>
    andThen(exchange.resolve(root), (parent) => parent.child(fieldsOf(exchange)))
  return {
    ...resolver({ name: 'logger', needs: [root] }, bind),
    // These bind anew, as a filter may have resolved the logger before the route was known.
    access: ({ time: _time, route: _route, requestId: _id, ...entry }, exchange) =>
      andThen(bind(exchange), (log) => log.info(entry, 'Request ended')),
    onError: (err, exchange) =>
      andThen(bind(exchange), (log) =>
        log.error({ err, method: exchange.method, path: encodeLocation(exchange.path) }, 'Unexpected error'),
      ),
  }
}
