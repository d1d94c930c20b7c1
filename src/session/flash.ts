import { andThen, isPromise } from '../http/awaitable.ts'
import { canonicalPath, encodeLocation } from '../http/path.ts'
import {
  type Effect,
  type Exchange,
  isResult,
  type Redirect,
  type Resolver,
  type Result,
  resolver,
  UsageError,
  type Verdict,
} from '../index.ts'
import { readTickets } from './cookie.ts'
import { settings } from './keeper.ts'
import { decode, encode, flashPrefix, randomId } from './record.ts'
import { type Session, session } from './session.ts'

type Attributes = Readonly<Record<string, unknown>>

/** Attributes on their way to a redirect's target. */
interface Flash {
  path: string
  query: [name: string, value: string][]
  expires: number
  attributes: Attributes
}

/** Three minutes, as in Spring. */
const lifetime = 180_000
/** A client that never follows its redirects must not fill the session. */
const mostWaiting = 10

/**
 * An effect for a redirect. The attributes appear once, in the model of the view at its target.
 * @example
 * redirect('/pets', { effects: [flash({ note: 'Saved' })] })
 */
export const flash = (attributes: Attributes): Effect => ({ kind: 'sessions.flash', data: attributes })

/** The flashes in a session by field, oldest first. Those that have expired are removed. */
function waiting(current: Session): [field: string, flash: Flash][] {
  const live: [string, Flash][] = []
  for (const [field, text] of Object.entries(current.fields)) {
    if (!field.startsWith(flashPrefix)) continue
    // Only `queueFlash` writes these fields.
    const found = decode(text) as Flash | undefined
    if (found && found.expires > Date.now()) live.push([field, found])
    else current.write(field, null)
  }
  return live.sort(([, a], [, b]) => a.expires - b.expires)
}

export function queueFlash(given: Attributes, current: Session, exchange: Exchange, result: Result): void {
  if (!isResult<'redirect', Redirect['data']>(result, 'redirect')) {
    throw new UsageError(
      'bad-return',
      `flash() rides on a redirect, not on a ${result.kind}. Put the data in the result`,
    )
  }
  if (typeof given !== 'object' || !given || Array.isArray(given)) {
    throw new UsageError('bad-return', "flash() takes named attributes, as in flash({ note: 'Saved' })")
  }
  if (isPromise(given)) throw new UsageError('bad-return', 'flash() was given a promise. Await it first')
  // A result's flashes travel as one, which the last of them sends.
  const all = (result.effects ?? []).filter(({ kind }) => kind === 'sessions.flash').map(({ data }) => data)
  if (given !== all.at(-1)) return
  const { url } = exchange
  const location = encodeLocation(result.data.to)
  const target = URL.canParse(location, url.href) ? new URL(location, url) : undefined
  const path = target?.host === url.host && canonicalPath(target.pathname)
  if (!path) return

  const earlier = waiting(current)
  for (const [field] of earlier.slice(0, 1 - mostWaiting)) current.write(field, null)
  // The time also orders the queue, so no two may share it.
  const expires = Math.max(Date.now() + lifetime, ...earlier.map(([, each]) => each.expires + 1))
  const attributes = Object.fromEntries(all.flatMap((each) => Object.entries(each ?? {})))
  const queued: Flash = { path, query: [...target.searchParams], expires, attributes }
  current.write(flashPrefix + randomId().slice(0, 8), encode(queued, 'flash'))
}

/** Takes the flash whose target has most in common with this request, and of equals the oldest. */
function takeFlash(current: Session, exchange: Exchange): Attributes {
  const [best] = waiting(current)
    .filter(([, { path }]) => path === exchange.path)
    .filter(([, { query }]) => query.every(([name, value]) => exchange.query.getAll(name).includes(value)))
    .sort(([, a], [, b]) => b.query.length - a.query.length)
  if (!best) return {}
  // Nobody sees the answer to HEAD.
  if (exchange.method !== 'HEAD') current.write(best[0], null)
  return best[1].attributes
}

/**
 * The flash attributes for this request, or `{}`. A view gets them in its model without asking.
 * @example
 * controller().get('/pets', flashed, pets, ({ note }, store) => ({ note, pets: store.all() }))
 */
export const flashed: Resolver<Attributes, never> = /* @__PURE__ */ resolver(
  { name: 'flashed', needs: [session], stable: true },
  (exchange) =>
    andThen(exchange.resolve(settings), (given) => {
      if (!readTickets(exchange, given).some(given.keeper.mayHoldFlash)) return {}
      return andThen(exchange.resolve(session), (current) => takeFlash(current, exchange))
    }),
)

/** An interceptor's `after`. The handler's own keys win. */
export function addFlashToModel(exchange: Exchange, result: Result): Verdict {
  // The flash is addressed to this path, so it is taken now and kept for the view that the forward ends in.
  if (result.kind === 'forward') return andThen(exchange.resolve(flashed), () => undefined)
  if (!isResult<'view', { model: Attributes }>(result, 'view')) return undefined
  return andThen(exchange.resolve(flashed), (attributes) => ({
    ...result,
    data: { ...result.data, model: { ...attributes, ...result.data.model } },
  }))
}
