import type { Exchange, Outgoing } from '../contracts/exchange.ts'
import { unclaimed } from '../contracts/rendering.ts'
import { type Result, unlessAnswer } from '../contracts/result.ts'
import { type Awaitable, andThen, fold } from '../http/awaitable.ts'
import { failedPrecondition, isRead, preconditionFailed } from '../http/conditional.ts'
import { cookieLine } from '../http/cookies.ts'
import { mergeHeaders } from '../http/headers.ts'
import { checkStatus } from './outgoing.ts'
import { effectHandlers } from './result.ts'

/** Carries out a result's effects, in order. A refusal from one of them is thrown. */
export function applyEffects(result: Result, exchange: Exchange): Awaitable<unknown> {
  // All are claimed before any runs, so that a missing add-on leaves nothing half done.
  const claimed = (result.effects ?? []).map(({ kind, data }) => {
    const handler = exchange.extensions(effectHandlers).find((each) => each.kind === kind)
    if (!handler) throw unclaimed('effect', kind)
    return () => handler.apply(data, exchange, result)
  })
  return fold(claimed, undefined as unknown, (_, apply) => andThen(apply(), unlessAnswer))
}

/** Puts a result's headers and cookies on the response that it was written to, and answers a conditional read. */
export function applyOptions({ headers, cookies }: Result, outgoing: Outgoing, exchange: Exchange): Outgoing {
  checkStatus(outgoing)
  if (headers) {
    const labelled = outgoing.headers['content-type']
    mergeHeaders(outgoing.headers, headers)
    // Keeps the charset that was added to the result's own type.
    if (labelled?.includes(`${outgoing.headers['content-type']};`)) outgoing.headers['content-type'] = labelled
  }
  for (const name in cookies) {
    mergeHeaders(outgoing.headers, { 'set-cookie': cookieLine(exchange, name, cookies[name] ?? null) })
  }
  return applyValidators(outgoing, exchange)
}

function applyValidators(outgoing: Outgoing, exchange: Exchange): Outgoing {
  const { etag, 'last-modified': lastModified } = outgoing.headers
  if (!(etag || lastModified)) return outgoing
  const isOwnSuccess = outgoing.status === 200 && !outgoing.source && exchange.error === undefined
  if (!(isOwnSuccess && isRead(exchange.method))) return outgoing
  const failed = failedPrecondition(exchange, { etag: etag?.toString(), lastModified: lastModified?.toString() })
  if (failed === 412) throw preconditionFailed()
  return failed ? { ...outgoing, status: failed, body: null } : outgoing
}
