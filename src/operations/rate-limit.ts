import { andThen } from '../http/awaitable.ts'
import { checkOptions, checkWhole } from '../http/options.ts'
import {
  type Awaitable,
  clientAddress,
  type Doc,
  doc,
  type EntryStep,
  type Exchange,
  type Extension,
  extensionPoint,
  type HttpError,
  type Resolver,
  type Route,
  resolver,
  type Setting,
  service,
  setting,
  UsageError,
} from '../index.ts'
import type { CountStore } from './counts.ts'
import { Limiter } from './limiter.ts'
import { memoryCounts } from './memory-counts.ts'
import { describeLimit } from './rate-limit-headers.ts'

/** The argument of `rateLimit`. */
export interface RateLimitOptions {
  /** The requests that one caller may make in a window. */
  limit: Setting<number>
  /** The length of a window, which starts at the caller's first request. */
  seconds: number
  /** Who is calling: a text, a number, or an object with an `id` or a `sub`. By default, and if it gives nothing, the address. */
  by?: Resolver
  /** By default, this process's memory. */
  store?: Setting<CountStore>
  /** For the headers and the store's keys. Default `api`. */
  name?: string
  /** The milliseconds that the store gets to answer. Default 1,000. */
  timeout?: number
  /** If the store fails or is late, a request passes uncounted (the default), or is refused with 503. */
  whenDown?: 'pass' | 'refuse'
}

interface Limit {
  name: string
  by: Resolver | undefined
  step: EntryStep
  doc: Doc
}

/** Turns off the limits that count by a resolver. It is for `checkRoutes`, which can change its address but not its login. */
export const uncountedCallers = /* @__PURE__ */ extensionPoint<undefined>('uncountedCallers')

const limits = /* @__PURE__ */ extensionPoint<Limit>('rateLimit', {
  link(limit, route) {
    // The resolver still runs, as it may be the route's only login.
    if (limit.by && route.extensions(uncountedCallers).length) route.before(limit.by, () => {})
    else route.step(limit.step)
    route.use(doc(limit.doc))
  },
})

/** Limits of one name are numbered in the order of the routes, which is the same in every process of an app. */
function uniqueName(limit: Limit, routes: readonly Route[]): string {
  const all = new Set(routes.flatMap((route) => route.extensions(limits).toReversed()))
  const place = [...all].filter(({ name }) => name === limit.name).indexOf(limit)
  return place > 0 ? `${limit.name}#${place + 1}` : limit.name
}

const refuse = (message: string): never => {
  throw new UsageError('bad-option', `rateLimit(${message}`)
}

const checkStore = (store: CountStore): CountStore =>
  typeof store?.count === 'function'
    ? store
    : refuse('{ store }) takes redisCounts(client), bindingCounts(binding), memoryCounts(), or a service of one')

function withDefaults(options: RateLimitOptions) {
  if (typeof options !== 'object' || !options) refuse(') takes options, such as { limit: 60, seconds: 60 }')
  checkOptions('rateLimit()', options, 'limit', 'seconds', 'by', 'store', 'name', 'timeout', 'whenDown')
  const { by = clientAddress, store, name = 'api', timeout = 1000, whenDown = 'pass' } = options
  if (typeof by?.read !== 'function') refuse('{ by }) takes a resolver, such as derive(currentUser, (user) => user.id)')
  if (!/^[\w.-]{1,64}$/.test(name)) refuse('{ name }) takes up to 64 letters, digits, dots, hyphens and underscores')
  if (whenDown !== 'pass' && whenDown !== 'refuse') refuse("{ whenDown }) takes 'pass' or 'refuse'")
  return {
    limit: setting(options.limit, (limit) => checkWhole('rateLimit', 'limit', limit, 'requests')),
    seconds: checkWhole('rateLimit', 'seconds', options.seconds, 'seconds'),
    by: by === clientAddress ? undefined : by,
    store: store === undefined ? service(() => memoryCounts()) : setting(store, checkStore),
    name,
    timeout: checkWhole('rateLimit', 'timeout', timeout, 'milliseconds'),
    refusesWhenDown: whenDown === 'refuse',
  }
}

/**
 * Answers 429 to a caller who has made `limit` requests within `seconds`. All the routes that one limit covers share
 * its count. By address, it runs ahead of every guard and resolver.
 * @example
 * controller().post('/login', rateLimit({ limit: 5, seconds: 60 }), body(Credentials), logIn)
 */
export function rateLimit(options: RateLimitOptions): Extension {
  const { limit, seconds, by, store, name, timeout, refusesWhenDown } = withDefaults(options)
  const limiter = service(limit, (limit) => new Limiter({ limit, seconds, timeout }, store, refusesWhenDown))
  const names = new WeakMap<readonly Route[], string>()
  const admit = (exchange: Exchange, caller: unknown): Awaitable<HttpError | undefined> => {
    const unique = names.get(exchange.routes) ?? uniqueName(declared, exchange.routes)
    names.set(exchange.routes, unique)
    return andThen(exchange.resolve(limiter), (it) => it.admit(exchange, unique, caller))
  }
  // A stable value is computed once in a request, so a forward is not counted again. The wrapper spares a throw.
  const verdict = resolver({ name: 'rateLimit', stable: true }, (exchange) =>
    andThen(by && exchange.resolve(by), (caller) => andThen(admit(exchange, caller), (refusal) => ({ refusal }))),
  )
  const step: EntryStep = {
    at: by ? 'binding' : 'first',
    needs: by ? [by, limiter, store] : [limiter, store],
    run: (exchange) => andThen(exchange.resolve(verdict), ({ refusal }) => refusal),
  }
  const declared: Limit = { name, by, step, doc: describeLimit(refusesWhenDown) }
  return limits(declared)
}
