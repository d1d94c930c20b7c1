import { ignore } from '../../http/awaitable.ts'
import { isAsyncIterable, isStream } from '../../http/streams.ts'
import {
  type App,
  type Exchange,
  type Extensions,
  extensionPoint,
  filter,
  interceptor,
  type Outgoing,
} from '../../index.ts'
import { uncountedCallers } from '../../operations/rate-limit.ts'
import { type TestClient, testClient } from '../client.ts'
import type { Wire } from './wire.ts'

/** What came of a request. */
export interface Visit {
  /** The place in the route table of the route that took it. */
  route?: number
  /** The places of the routes whose handlers were called. A forward leads to a second. */
  handlers: number[]
  /** Missing if no answer came, or if a stream was left before its first item. */
  response?: Response
  /** The real outcome, where an envelope sends 200 for everything. */
  status?: number
  text: string
  /** `open` for a stream that was left unfinished. */
  ending: 'whole' | 'open' | 'broken' | 'late'
  /** The unexpected errors on the way. */
  errors: readonly unknown[]
}

/** A stream may have no end, so it is read for this many milliseconds, chunks or bytes. */
const STREAM = { time: 25, chunks: 100, bytes: 2 ** 20 }

const placeOf = ({ route, routes }: Exchange): number => (route ? routes.indexOf(route) : -1)

interface Current {
  visit: Visit
  outgoing?: Outgoing
  /** Starts the time for which a stream is read. */
  streaming(): void
}

/** Sends requests to its own copy of an app, one at a time, and watches what becomes of them. */
export class Visitor {
  readonly client: TestClient
  readonly #timeout: number
  #current: Current | undefined
  #refusals = 0

  constructor(app: App, use: readonly Extensions[], timeout: number) {
    this.#timeout = timeout
    const watch = filter(async (exchange, next) => {
      const current = this.#current
      // Another loopback address after each 429, so that a rate limit does not hide the route.
      if (this.#refusals) exchange.clientAddress = `127.1.${(this.#refusals >> 8) & 255}.${this.#refusals & 255}`
      exchange.beforeSend((outgoing) => {
        if (current) current.outgoing = outgoing
      })
      const outgoing = await next()
      if (current && exchange.route) current.visit.route = placeOf(exchange)
      return outgoing
    })
    const handlers = extensionPoint<undefined>('checkRoutes', {
      link: (_, route) =>
        route.wrap((exchange, handler) => {
          this.#current?.visit.handlers.push(placeOf(exchange))
          return handler()
        }),
    })
    const results = interceptor({
      // The headers of a stream of items wait for the first, which may never come.
      after: (_exchange, { data }) => (isAsyncIterable(data) ? this.#current?.streaming() : undefined),
    })
    this.client = testClient(app, { use: [use, watch, handlers(undefined), results, uncountedCallers(undefined)] })
  }

  async send({ target, ...init }: Wire): Promise<Visit> {
    const visit: Visit = { handlers: [], text: '', ending: 'whole', errors: [] }
    const known = this.client.errors.length
    const leaving = new AbortController()
    const left = new Promise<undefined>((resolve) => leaving.signal.addEventListener('abort', () => resolve(undefined)))
    const leave = (ending: Visit['ending']): void => {
      visit.ending = ending
      leaving.abort()
    }
    let timer = setTimeout(leave, this.#timeout, 'late')
    const streaming = (): void => {
      clearTimeout(timer)
      timer = setTimeout(leave, STREAM.time, 'open')
    }
    const current: Current = { visit, streaming }
    this.#current = current
    try {
      // A visitor of its own for each, as a report could not show the cookies of earlier requests.
      const sending = this.client.visitor().fetch(target, { ...init, signal: leaving.signal })
      const response = await Promise.race([left, sending])
      if (response) {
        const { outgoing } = current
        visit.response = response
        visit.status = outgoing?.wireStatus === response.status ? outgoing.status : response.status
        if (visit.status === 429) this.#refusals++
        if (!outgoing || isStream(outgoing.body)) streaming()
        await read(response, visit, left, leave)
      }
    } finally {
      clearTimeout(timer)
      this.#current = undefined
    }
    return { ...visit, errors: this.client.errors.slice(known) }
  }
}

async function read(
  { body }: Response,
  visit: Visit,
  left: Promise<undefined>,
  leave: (ending: Visit['ending']) => void,
): Promise<void> {
  if (!body) return
  const reader = body.getReader()
  const decoder = new TextDecoder()
  try {
    for (let chunks = 0; ; chunks++) {
      const step = await Promise.race([left, reader.read()])
      if (!step || step.done) break
      // Checked after the read, so that a large body in one piece counts as whole.
      if (chunks >= STREAM.chunks || visit.text.length > STREAM.bytes) leave('open')
      else visit.text += decoder.decode(step.value, { stream: true })
    }
  } catch {
    if (visit.ending === 'whole') visit.ending = 'broken'
  }
  reader.cancel().catch(ignore)
}
