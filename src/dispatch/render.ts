import type { Outgoing } from '../contracts/exchange.ts'
import type { ReturnHandler } from '../contracts/rendering.ts'
import { type Answer, brand, isAnswer, isResult, type Result, toResult } from '../contracts/result.ts'
import { type Awaitable, andThen, ignore, isPromise } from '../http/awaitable.ts'
import { mergeHeaders } from '../http/headers.ts'
import type { HttpError } from '../http/http-error.ts'
import { isNodeStream, isStream } from '../http/streams.ts'
import { UsageError } from '../http/usage-error.ts'
import { writeBody } from '../results/body.ts'
import { builtInHandler } from '../results/streams.ts'
import type { Dispatch } from './exchange.ts'

/** Turns a result into the response. What goes wrong is thrown, for the exception handlers. */
export function render(exchange: Dispatch, result: Result): Awaitable<Outgoing> {
  const carry = result[brand]
  exchange.life.result = result
  return carry === true ? handle(exchange, result) : carry(result, exchange, (own) => handle(exchange, result, own))
}

function handle(exchange: Dispatch, result: Result, own?: Pick<ReturnHandler, 'handle'>): Awaitable<Outgoing> {
  const { kind, data } = result
  const isReply = kind === 'reply'
  const value = isReply ? data : result
  if (value instanceof Error) throw value
  if (isReply && isResult(value)) return conclude(exchange, result, value)
  const { claim, write = writeBody } = exchange.scope.machinery
  const handler = claim?.(value, exchange) ?? (isReply ? builtInHandler(value) : own)
  if (handler) return andThen(handler.handle(value, exchange, result), (given) => conclude(exchange, result, given))
  // Any other kind has brought its own handler.
  const problem = isReply ? undefined : (data as HttpError)
  const written = write(problem?.toJSON() ?? data, exchange, result, problem)
  return isPromise(written) ? written.then((settled) => finish(result, settled)) : finish(result, written)
}

/** Takes what a return-value handler gave: a response, or another answer to render. */
function conclude(exchange: Dispatch, result: Result, given: Outgoing | Answer): Awaitable<Outgoing> {
  const { status } = result
  if (isAnswer(given)) {
    const inner = toResult(given)
    return andThen(render(exchange, status ? { ...inner, status } : inner), (outgoing) => finish(result, outgoing))
  }
  releaseLater(exchange, given.body)
  // A forward's target may have refused, and that stands.
  if (status && (result.kind !== 'forward' || given.status === 200)) given.status = status
  return finish(result, given)
}

function finish({ headers }: Result, outgoing: Outgoing): Outgoing {
  checkStatus(outgoing)
  if (headers) {
    const labelled = outgoing.headers['content-type']
    mergeHeaders(outgoing.headers, headers)
    // Keeps the charset that was added to the result's own type.
    if (labelled?.includes(`${outgoing.headers['content-type']};`)) outgoing.headers['content-type'] = labelled
  }
  return outgoing
}

export function checkStatus({ status, source }: Outgoing): void {
  if ((Number.isInteger(status) && status >= 200 && status <= 599) || (status === 101 && source)) return
  throw new UsageError('bad-return', `${status} is not a status that can be sent`)
}

/** Cancels a stream that is never sent, whatever takes its place: HEAD, a 304, an error or a filter's answer. */
export function releaseLater(exchange: Dispatch, body: unknown): void {
  if (isStream(body)) exchange.onComplete(() => void (body.locked || body.cancel().catch(ignore)))
  else if (isNodeStream(body)) {
    // With no listener, its error would end the process. Whoever reads it still gets the error.
    body.on('error', ignore)
    exchange.onComplete(() => body.destroy())
  }
}
