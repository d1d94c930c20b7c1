/** How much of an unread body is dropped so that the client can get an early answer, and how long to wait for it. */
export const DRAIN_BYTES = 16 << 20
export const DRAIN_MILLISECONDS = 5000

/** An IPv4 address as itself, not as a dual-stack socket reports it. */
export const plainAddress = (address: string | undefined): string | undefined =>
  address?.startsWith('::ffff:') && address.includes('.') ? address.slice(7) : address
