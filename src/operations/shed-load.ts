import { andThen } from '../http/awaitable.ts'
import { checkOptions, checkWhole } from '../http/options.ts'
import {
  attribute,
  doc,
  type EntryStep,
  type Exchange,
  type Extension,
  extensionPoint,
  type HttpError,
  problem,
  type Setting,
  service,
  setting,
} from '../index.ts'
import { retryAfter } from './rate-limit-headers.ts'

/** The argument of `shedLoad`. */
export interface ShedLoadOptions {
  /** How many requests may be in flight at once. */
  limit: Setting<number>
  /** For `Retry-After`. Default 1. */
  retrySeconds?: number
}

const shedders = /* @__PURE__ */ extensionPoint<EntryStep>('shedLoad', {
  link(step, route) {
    route.step(step)
    route.use(doc({ responses: { 503: 'Service Unavailable' }, headers: [retryAfter(503)] }))
  },
})

/**
 * Answers 503 at once while `limit` requests are in flight on the routes that it covers. A request holds its place
 * until its answer is ready, so an open stream holds none.
 * @example
 * createApp({ controllers, use: [shedLoad({ limit: 200 })] })
 */
export function shedLoad(options: ShedLoadOptions): Extension {
  if (typeof options === 'object') checkOptions('shedLoad()', options, 'limit', 'retrySeconds')
  const limit = setting(options?.limit, (given) => checkWhole('shedLoad', 'limit', given, 'requests'))
  const wait = checkWhole('shedLoad', 'retrySeconds', options.retrySeconds ?? 1, 'seconds')
  // Made once: a 5xx records a stack, which would cost more than the rest of the refusal.
  const busy = problem(503, 'The server is too busy.', { headers: { 'retry-after': `${wait}` } })
  const places = service(limit, (free) => ({ free }))
  const holdsPlace = attribute<boolean>('shedLoad')
  const admit = (exchange: Exchange, room: { free: number }): HttpError | undefined => {
    // A forward's target goes on in the place that the request has.
    if (exchange.get(holdsPlace)) return undefined
    if (!room.free) return busy
    room.free--
    exchange.set(holdsPlace, true)
    let held = true
    const leave = (): void => {
      if (held) room.free++
      held = false
    }
    exchange.beforeSend(leave)
    exchange.onComplete(leave)
    return undefined
  }
  return shedders({
    at: 'first',
    needs: [places],
    run: (exchange) => andThen(exchange.resolve(places), (room) => admit(exchange, room)),
  })
}
