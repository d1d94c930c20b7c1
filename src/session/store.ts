import { andThen } from '../http/awaitable.ts'
import type { Awaitable } from '../index.ts'
import type { Keeper } from './keeper.ts'
import { type Changes, type Fields, isEmpty, randomId, stamp, withChanges } from './record.ts'

/**
 * Keeps sessions on the server, each as a record of text fields. Every method must be atomic.
 * `maxAge` is the number of seconds, from now, after which the record may be dropped.
 */
export interface SessionStore {
  /** The record, or `undefined` if there is none. */
  read(id: string): Awaitable<Fields | undefined>
  /** Adds a record. If the id has one already, it has the same field names, and is overwritten. */
  create(id: string, fields: Fields, maxAge: number): Awaitable<unknown>
  /** Sets some fields, removes those that are `null` and keeps the rest. With no such record, does nothing and gives `false`. */
  update(id: string, changes: Changes, maxAge: number): Awaitable<boolean>
  /** Removes the record, and gives what it held. */
  delete(id: string): Awaitable<Fields | undefined>
}

/** The seconds for which a given-up id is remembered: as long as a slow request may take. */
const remembered = 300

const isId = (ticket: string): boolean => /^[\da-f]{32}$/.test(ticket)

/** Keeps the session in a store, and only its id in the cookie. An id that the store does not know is never adopted. */
export function storeKeeper(store: SessionStore, maxAge: number): Keeper {
  const create = async (fields: Fields): Promise<string | undefined> => {
    if (isEmpty(fields)) return undefined
    const id = randomId()
    await store.create(id, fields, maxAge)
    return id
  }
  const markEnded = async (id: string): Promise<unknown> => store.create(`${id}.ended`, stamp(), remembered)
  return {
    mayHoldFlash: () => true,

    open: (id) => (isId(id) ? andThen(store.read(id), (fields) => fields && { ticket: id, fields }) : undefined),

    // If another request has ended the session since this one read it, the changes go with it.
    async save(from, changes, renew) {
      if (!from) return create(withChanges(undefined, changes))
      if (!renew) return (await store.update(from.ticket, changes, maxAge)) ? from.ticket : undefined
      await markEnded(from.ticket)
      const latest = await store.delete(from.ticket)
      return latest && ((await create(withChanges(latest, changes))) ?? null)
    },

    async end({ ticket }, report) {
      // A store that is full refuses the mark, and still deletes.
      await markEnded(ticket).catch(report)
      await store.delete(ticket)
    },

    endedSince: async (id, time) => isId(id) && Number((await store.read(`${id}.ended`))?.saved) >= time,
  }
}
