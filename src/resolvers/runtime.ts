import type { Exchange } from '../contracts/exchange.ts'
import { type Resolver, resolver } from '../contracts/resolver.ts'
import { canonicalPath } from '../http/path.ts'
import { pullStream } from '../http/streams.ts'
import { toRequest } from './request.ts'
import { wireBytes } from './wire.ts'

/**
 * The exchange itself.
 * @example
 * controller().get('/', exchange, ({ route }) => route?.path)
 */
export const exchange: Resolver<Exchange, never> = /* @__PURE__ */ resolver({ name: 'exchange' }, (current) => current)

/**
 * The request as a Fetch `Request`. On Node it is built only for a route that asks.
 * @example
 * controller().get('/headers', request, ({ headers }) => Object.fromEntries(headers))
 */
export const request: Resolver<Request, never> = /* @__PURE__ */ resolver({ name: 'request' }, (current) => {
  let pulls = 0
  // A copy of the kept bytes, taken when the body is first read, so that it can stand beside `body`.
  return toRequest(
    current,
    pullStream(async () => (pulls++ ? undefined : (await wireBytes(current)).slice())),
  )
})

/**
 * The request's URL, with its canonical path.
 * @example
 * controller().get('/whereami', url, ({ href }) => href)
 */
export const url: Resolver<URL, never> = /* @__PURE__ */ resolver({ name: 'url' }, (current) => current.url)

/**
 * The URL that the client asked for. It is `url`, except that a forward does not change it.
 * @example
 * controller().get('/internal/report', originalUrl, ({ pathname }) => ({ self: pathname }))
 */
export const originalUrl: Resolver<URL, never> = /* @__PURE__ */ resolver(
  { name: 'originalUrl', stable: true },
  ({ origin, incoming }) => new URL(origin + incoming.target.replace(/^[^?]*/, (path) => canonicalPath(path) ?? path)),
)

/**
 * Fires when the client leaves or a timeout strikes; never after a success.
 * @example
 * controller().get('/rates', signal, (signal) => fetch(ratesUrl, { signal }))
 */
export const signal: Resolver<AbortSignal, never> = /* @__PURE__ */ resolver(
  { name: 'signal', stable: true },
  (current) => current.signal,
)

/**
 * The peer's IP address, or `undefined` where there is no connection.
 * @example
 * controller().get('/ip', clientAddress, (address) => ({ address }))
 */
export const clientAddress: Resolver<string | undefined, never> = /* @__PURE__ */ resolver(
  { name: 'clientAddress', stable: true },
  (current) => current.clientAddress,
)

/**
 * What a trusted proxy has stripped from the front of the path, such as `/shop`, or `''`. See `trustProxies`.
 * @example
 * controller().get('/', forwardedPrefix, (prefix) => view('home', { cart: `${prefix}/cart` }))
 */
export const forwardedPrefix: Resolver<string, never> = /* @__PURE__ */ resolver(
  { name: 'forwardedPrefix', stable: true },
  () => '',
)

/**
 * A function that keeps the runtime alive for work after the response.
 * @example
 * controller().post('/signup', waitUntil, (later) => later(sendWelcomeMail()))
 */
export const waitUntil: Resolver<(work: Promise<unknown>) => void, never> = /* @__PURE__ */ resolver(
  { name: 'waitUntil', stable: true },
  (current) => (work: Promise<unknown>) => current.waitUntil(work),
)
