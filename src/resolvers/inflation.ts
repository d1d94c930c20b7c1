// A few kilobytes can inflate to the limit of a body, so a process lets only so many bytes be inflated at one time.
import type { Exchange } from '../contracts/exchange.ts'
import { problem } from '../http/http-error.ts'
import { defaultLimits } from '../http/limits.ts'

/** Room for one request's inflated body. */
export interface Reservation {
  bytes: number
  /** A runtime may drop a request without a word, so room is not kept for ever. */
  readonly expires: number
}

const PATIENCE = 10_000
const LIFETIME = 60_000

const reservations = /* @__PURE__ */ new Set<Reservation>()

function reserved(): number {
  let bytes = 0
  for (const each of reservations) {
    if (each.expires < Date.now()) reservations.delete(each)
    else bytes += each.bytes
  }
  return bytes
}

/** Waits for room, which is kept until the request ends. A body that is alone always has room. */
export async function reserve(bytes: number, exchange: Exchange): Promise<Reservation> {
  const most = exchange.limits.inflated ?? defaultLimits.inflated
  // It polls, since on workerd one request may not settle another's promise.
  for (let waited = 0, pause = 5; reserved() && reserved() + bytes > most; pause = Math.min(pause * 2, 100)) {
    if (waited >= PATIENCE || exchange.signal.aborted) {
      const detail = `Compressed bodies are at the limit of ${most} bytes. The server can raise it with limits({ inflated }).`
      throw problem(503, detail, { headers: { 'retry-after': '1' } })
    }
    await new Promise((resolve) => setTimeout(resolve, pause))
    waited += pause
  }
  const reservation = { bytes, expires: Date.now() + LIFETIME }
  reservations.add(reservation)
  exchange.onComplete(() => void reservations.delete(reservation))
  return reservation
}
