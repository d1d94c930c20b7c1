import type { Outgoing } from '../contracts/exchange.ts'
import { unclaimed } from '../contracts/rendering.ts'
import { isAnswer, isResult, type Result, renderer, toResult } from '../contracts/result.ts'
import { atOnce } from '../http/at-once.ts'
import { type Awaitable, andThen, isPromise } from '../http/awaitable.ts'
import type { HttpError } from '../http/http-error.ts'
import { writeAdvised } from '../results/advice.ts'
import { applyEffects, applyOptions } from '../results/options.ts'
import { checkOutgoing, releaseLater } from '../results/outgoing.ts'
import { returnHandlers } from '../results/result.ts'
import { builtInHandler } from '../results/streams.ts'
import type { Dispatch } from './exchange.ts'

/** Turns a result into the response: its effects, its body, and then its options. What goes wrong is thrown. */
export function render(exchange: Dispatch, result: Result): Awaitable<Outgoing> {
  exchange.state.result = result
  const written = result.effects
    ? andThen(applyEffects(result, exchange), () => write(exchange, result))
    : write(exchange, result)
  return andThen(written, (outgoing) => applyOptions(result, outgoing, exchange))
}

/** Finds who writes a result: the app's return-value handlers, the kind's own, a built-in one, or a converter. */
function write(exchange: Dispatch, result: Result): Awaitable<Outgoing> {
  const { kind, data } = result
  const value = kind === 'reply' ? data : result
  if (value instanceof Error) throw value
  // Sent as it is, a promise would be `{}`.
  if (isPromise(value)) return andThen(value, (settled) => write(exchange, { ...result, data: settled }))
  if (value !== result && isResult(value)) return adopt(exchange, result, value)

  const declared = exchange.extensions(returnHandlers).find((each) => atOnce(each.supports(value), 'supports()'))
  const handler = declared ?? (kind === 'reply' ? builtInHandler(value) : undefined)
  const own = result[renderer]
  if (handler || own) {
    const given = handler ? handler.handle(value, exchange, result) : own?.(result, exchange)
    return andThen(given, (settled) => adopt(exchange, result, settled))
  }
  if (kind === 'reply') return writeAdvised(data, exchange, result)
  if (kind === 'problem') return writeAdvised((data as HttpError).toJSON(), exchange, result, data as HttpError)
  throw unclaimed('result', kind)
}

/** Takes what a return-value handler gave, a response or another answer to render, under the result's own status. */
function adopt(exchange: Dispatch, { kind, status }: Result, given: unknown): Awaitable<Outgoing> {
  if (isAnswer(given)) return render(exchange, status ? { ...toResult(given), status } : toResult(given))
  const outgoing = checkOutgoing(given, 'A return-value handler')
  releaseLater(exchange, outgoing.body)
  // A forward's target may have refused, and that stands.
  if (status && (kind !== 'forward' || outgoing.status === 200)) outgoing.status = status
  return outgoing
}
