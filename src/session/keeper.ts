import type { Awaitable, Cookie, Service } from '../index.ts'
import { token } from '../index.ts'
import type { Changes, Fields } from './record.ts'

/** A session as a request found it. */
export interface Opened {
  /** The cookie's value, after its version. */
  ticket: string
  fields: Fields
  /** It should be saved again even if nothing changes, as when an old secret sealed it. */
  outdated?: boolean
}

/** Where sessions are kept: in the cookie itself, or in a store. A ticket is what the cookie holds. */
export interface Keeper {
  /** `false` spares a view the cost of `open`. */
  mayHoldFlash(ticket: string): boolean
  open(ticket: string): Awaitable<Opened | undefined>
  /** Gives the ticket to send, `null` to remove the cookie, or `undefined` to leave it alone. */
  save(from: Opened | undefined, changes: Changes, renew: boolean): Promise<string | null | undefined>
  /** `report` takes a failure in spite of which the session has ended. */
  end(session: Opened, report: (error: unknown) => void): Awaitable<unknown>
  /** Whether a ticket was given up, by a logout or a renewal, at this time or later. */
  endedSince(ticket: string, time: number): Awaitable<boolean>
}

/** What `sessions()` settles for one app. */
export interface Settings {
  keeper: Keeper
  maxAge: number
  cookieName: string
  attributes: Omit<Cookie, 'value'>
}

export const settings: Service<Settings> = /* @__PURE__ */ token('sessions()')
