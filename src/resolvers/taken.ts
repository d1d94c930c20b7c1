import type { Exchange } from '../contracts/exchange.ts'
import type { Resolver } from '../contracts/resolver.ts'
import { type Awaitable, ignore } from '../http/awaitable.ts'

/** A body can be taken from its adapter only once. Whoever does so leaves here the way for a later reader to get it. */
export const taken: Resolver<() => Awaitable<Uint8Array>> = { metadata: { stable: true }, read: ignore as never }

/** The body as it arrived, if something has read it already. */
export const takenBytes = (exchange: Exchange): Awaitable<Uint8Array> | undefined => exchange.get(taken)?.()
