import type { Outgoing } from '../contracts/exchange.ts'
import type { Dispatch } from '../dispatch/exchange.ts'
import { ignore } from '../http/awaitable.ts'
import { pullStream } from '../http/streams.ts'

/** Whether bytes cannot be the start of a body in this coding. Only gzip and zstd have magic numbers. */
export const lacksMagic = (coding: string, [first = 0, second]: Uint8Array): boolean =>
  /gzip$/i.test(coding)
    ? first !== 0x1f
    : /zstd$/i.test(coding) && !!second && second !== (first === 0x28 ? 0xb5 : first >> 4 === 5 && 0x2a)

/** Whether the body is a `Response`'s own and said to be compressed. A part of one would not show if it is. */
export const claimsCoding = ({ source, body, headers, status }: Outgoing): boolean =>
  !!source && !!body && source.body === body && !source.body.locked && !!headers['content-encoding'] && status !== 206

/**
 * `fetch` undoes a compression and keeps its headers. Which codings it knows depends on the runtime, and a copy of its
 * `Response` does not say where it came from. So the first bytes decide whether those headers stay.
 */
export async function checkCoding(outgoing: Outgoing, exchange: Dispatch, isPlain = lacksMagic): Promise<Outgoing> {
  const { headers } = outgoing
  const reader = (outgoing.body as ReadableStream<Uint8Array>).getReader()
  const cancel = (): unknown => reader.cancel().catch(ignore)
  const read = async (): Promise<Uint8Array | undefined> => (await exchange.state.inContext(() => reader.read())).value
  exchange.incoming.onDisconnect(cancel)
  const first = read()
  // A failure is left for whoever sends the body.
  const start = await first.catch(ignore)
  if (start instanceof Uint8Array && start.length && isPlain(`${headers['content-encoding']}`, start)) {
    delete headers['content-encoding']
    delete headers['content-length']
  }
  let pulls = 0
  exchange.onComplete(cancel)
  return { ...outgoing, body: pullStream(() => (pulls++ ? read() : first), cancel) }
}
