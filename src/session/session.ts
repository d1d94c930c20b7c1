import { type Awaitable, andThen, fold, orElse } from '../http/awaitable.ts'
import { mergeHeaders } from '../http/headers.ts'
import { attribute, type Effect, type Exchange, type Outgoing, type Resolver, resolver } from '../index.ts'
import { readTickets, sendTicket } from './cookie.ts'
import { type Opened, type Settings, settings } from './keeper.ts'
import { ageOf, type Fields, flashPrefix, holds, stamp, valuePrefix, withChanges } from './record.ts'

/** What a request has asked for, and has yet to be saved. */
interface Pending {
  changes: Record<string, string | null>
  renew?: boolean
  end?: boolean
}

const arrival: Resolver<number, never> = /* @__PURE__ */ attribute('arrival')

/** An interceptor's `before`. A request may first open its session when it is over, and must know what it overlapped. */
export function noteArrival(exchange: Exchange): void {
  if (exchange.header('cookie') && !exchange.get(arrival)) exchange.set(arrival, Date.now())
}

/** One request's session. Changes gather here, and are saved once, before any header leaves. */
export class Session {
  readonly #exchange: Exchange
  readonly #settings: Settings
  /** Every live session that the request has a cookie for. The first is in use, and a logout ends them all. */
  readonly #live: readonly Opened[]
  readonly #opened: Opened | undefined
  #pending: Pending | undefined

  constructor(exchange: Exchange, settings: Settings, live: readonly Opened[]) {
    const [opened] = live
    this.#exchange = exchange
    this.#settings = settings
    this.#live = live
    this.#opened = opened
    exchange.beforeSend(({ headers }) => mergeHeaders(headers, { vary: 'Cookie' }))
    // Use keeps a session alive, but saving on every read would cost a write each time.
    if (opened && (opened.outdated || ageOf(opened.fields) > settings.maxAge / 10)) this.#edit()
  }

  /** The record, with this request's changes. */
  get fields(): Fields {
    const stored = this.#opened?.fields ?? {}
    return this.#pending ? withChanges(this.#pending.end ? {} : stored, this.#pending.changes) : stored
  }

  write(field: string, text: string | null): void {
    if (text !== null || field in this.fields) this.#edit().changes[field] = text
  }

  renew(): void {
    this.#edit().renew = true
  }

  /** Only this request's flash attributes outlive it, so that "Signed out" shows in either order of effects. */
  end(): void {
    const pending = this.#edit()
    pending.end = true
    for (const field in pending.changes) if (!field.startsWith(flashPrefix)) delete pending.changes[field]
  }

  /** Runs an effect. If it is refused, the values set before it are not saved either: no half of a login stays. */
  allOrNothing(effect: () => unknown): unknown {
    return orElse(effect, (error) => {
      if (this.#pending) this.#pending.changes = {}
      throw error
    })
  }

  #edit(): Pending {
    if (this.#pending) return this.#pending
    const pending = { changes: {} }
    this.#pending = pending
    this.#exchange.beforeSend((outgoing) => this.#save(pending, outgoing))
    return pending
  }

  async #save({ changes, renew = false, end }: Pending, outgoing: Outgoing): Promise<void> {
    // If saving fails, the exception handlers see the session as it was, and may make changes of their own.
    this.#pending = undefined
    const exchange = this.#exchange
    const { keeper } = this.#settings
    const report = (error: unknown): undefined => void exchange.report(error)
    const sent = readTickets(exchange, this.#settings)
    if (!(this.#opened || renew || end) && (await this.#endedMeanwhile(sent))) return
    if (end) for (const each of this.#live) await keeper.end(each, report)
    const saving = keeper.save(end ? undefined : this.#opened, { ...stamp(), ...changes }, renew)
    // A full store must not fail a logout for the sake of its flash, nor a request that only keeps the session alive.
    const dispensable = end
      ? !holds(withChanges(undefined, changes), valuePrefix)
      : !renew && !Object.keys(changes).length
    const ticket = await (dispensable ? saving.catch(report) : saving)
    if (ticket !== undefined || (end && sent.length)) sendTicket(ticket ?? null, outgoing, exchange, this.#settings)
  }

  /** A new session's cookie would undo a logout, or replace a login, that came while this request was under way. */
  async #endedMeanwhile(tickets: readonly string[]): Promise<boolean> {
    const since = this.#exchange.get(arrival) ?? Date.now()
    for (const ticket of tickets) if (await this.#settings.keeper.endedSince(ticket, since)) return true
    return false
  }
}

const openAll = (tickets: readonly string[], { keeper, maxAge }: Settings): Awaitable<Opened[]> =>
  fold(tickets, [] as Opened[], (live, ticket) =>
    andThen(keeper.open(ticket), (found) => (found && ageOf(found.fields) < maxAge ? [...live, found] : live)),
  )

/** Opens the session at its first use in a request. */
export const session: Resolver<Session, never> = /* @__PURE__ */ resolver(
  { name: 'session', needs: [settings], stable: true },
  (exchange) =>
    andThen(exchange.resolve(settings), (given) =>
      andThen(openAll(readTickets(exchange, given), given), (live) => new Session(exchange, given, live)),
    ),
)

/**
 * Moves the session to a new id, so that one planted before a login is worth nothing after it.
 * @example
 * redirect('/', { effects: [renewSession(), account.set({ id: user.id })] })
 */
export const renewSession = (): Effect => ({ kind: 'sessions.renew', data: undefined })

/**
 * Ends the session. Values that later effects set start a new one.
 * @example
 * redirect('/', { effects: [endSession(), flash({ note: 'Signed out' })] })
 */
export const endSession = (): Effect => ({ kind: 'sessions.end', data: undefined })
