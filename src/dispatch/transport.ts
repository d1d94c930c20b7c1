import type { RawRequest } from '../contracts/exchange.ts'

/** A request as an adapter hands it to the core. */
export interface Incoming extends RawRequest {
  readonly method: string
  /** The path and query, as sent. */
  readonly target: string
  /** A Worker's bindings. */
  readonly bindings: object | undefined
  /** What the runtime passed after the request, for a mounted app. */
  readonly context: readonly unknown[]
  origin(): string
  clientAddress(): string | undefined
  headers(): Iterable<[string, string]>
  /** Calls back if the client leaves, or has left. */
  onDisconnect(listener: () => void): void
  waitUntil(work: Promise<unknown>): void
}

/** How much of an unread body is dropped so that the client can get an early answer, and how long to wait for it. */
export const DRAIN_BYTES = 16 << 20
export const DRAIN_MILLISECONDS = 5000

/** An IPv4 address as itself, not as a dual-stack socket reports it. */
export const plainAddress = (address: string | undefined): string | undefined =>
  address?.replace(/^::ffff:(?=\d+\.)/, '')
