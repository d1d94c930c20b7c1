import { andThen } from '../http/awaitable.ts'
import { checkOptions, pathOptions } from '../http/options.ts'
import { encodeLocation } from '../http/path.ts'
import { type Exchange, type Extension, filter, type PathSelection, type Setting, setting } from '../index.ts'
import { currentRequestId } from './request-id.ts'

/** One finished request. It holds no query, header or body, as those carry secrets. */
export interface AccessLogEntry {
  /** When the request began, in ISO 8601. */
  time: string
  method: string
  /** Percent-encoded, so it cannot start a line of its own. */
  path: string
  /** The pattern of the matched route. */
  route: string | undefined
  status: number
  /** Milliseconds until the last byte. */
  duration: number
  /** The client left, or the body failed, before the last byte. */
  aborted: boolean
  clientAddress: string | undefined
  /** Set where the `requestId` filter ran. */
  requestId: string | undefined
}

/** The argument of `accessLog`. */
export interface AccessLogOptions extends PathSelection {
  /** By default, a line of JSON goes to the console. */
  log?(entry: AccessLogEntry, exchange: Exchange): unknown
}

type Log = NonNullable<AccessLogOptions['log']>

let last = { began: NaN, time: '' }

/** On a busy server, many requests begin in one millisecond. Sharing its text saves about 1 µs each on Node 24. */
function timeOf(began: number): string {
  if (began !== last.began) last = { began, time: new Date(began).toISOString() }
  return last.time
}

const toConsole = (entry: AccessLogEntry): void => console.log(JSON.stringify(entry))

/**
 * Logs each request when it has ended. `log` may be a service that gives the function.
 * @example
 * accessLog({ exclude: '/health', log: (entry) => console.info(entry) })
 */
export function accessLog(options: PathSelection & { log?: Setting<Log> } = {}): Extension {
  checkOptions('accessLog()', options, 'log', ...pathOptions)
  const { log = toConsole, ...paths } = options
  const writer = setting<Log>(log)
  const before = (exchange: Exchange): void => {
    const began = Date.now()
    const started = performance.now()
    // A socket that has closed no longer tells its peer.
    const peer = exchange.clientAddress
    exchange.onComplete(({ status, aborted }) => {
      const entry: AccessLogEntry = {
        time: timeOf(began),
        method: exchange.method,
        path: encodeLocation(exchange.path),
        route: exchange.route?.path,
        status,
        duration: Math.round((performance.now() - started) * 100) / 100,
        aborted,
        clientAddress: exchange.clientAddress ?? peer,
        requestId: exchange.get(currentRequestId),
      }
      return andThen(exchange.resolve(writer), (write) => write(entry, exchange))
    })
  }
  return filter({ ...paths, needs: [writer], before })
}
