import type { Filter, FilterCheck } from '../contracts/chain.ts'
import type { Outgoing } from '../contracts/exchange.ts'
import { isAnswer } from '../contracts/result.ts'
import { AsyncContext } from '../http/async-context.ts'
import { type Awaitable, andThen, isPromise, orElse } from '../http/awaitable.ts'
import { checkOutgoing, releaseLater } from '../results/outgoing.ts'
import { respond } from './exceptions.ts'
import type { Dispatch, Stage } from './exchange.ts'

/** Puts a filter around the stage inside it. */
export const filterStage =
  (run: Filter, inner: Stage): Stage =>
  (exchange) => {
    const { state } = exchange
    let tries = 0
    const next = (): Promise<Outgoing> => {
      if (tries++ && !exchange.overtaken) {
        state.failure = undefined
        exchange.forgetClosed()
      }
      state.context = new AsyncContext()
      return Promise.resolve(inner(exchange))
    }
    return orElse(
      () => andThen(run(exchange, next), (given) => accept(exchange, given)),
      (error) => answerInstead(exchange, error),
    )
  }

/** Puts a filter's check ahead of the stage inside it. */
export const checkStage =
  (check: FilterCheck, inner: Stage): Stage =>
  (exchange) => {
    try {
      const given = check(exchange)
      if (given === undefined) return inner(exchange)
      if (!isPromise(given)) return accept(exchange, given)
      return Promise.resolve(given)
        .then((settled) => (settled === undefined ? inner(exchange) : accept(exchange, settled)))
        .catch((error) => answerInstead(exchange, error))
    } catch (error) {
      return answerInstead(exchange, error)
    }
  }

function accept(exchange: Dispatch, given: unknown): Awaitable<Outgoing> {
  if (isAnswer(given)) return answerInstead(exchange, given)
  const outgoing = checkOutgoing(given, 'A filter')
  releaseLater(exchange, outgoing.body)
  overtake(exchange)
  return outgoing
}

/** A filter's own answer or error has only the app's exception handlers, converters and advice. */
function answerInstead(exchange: Dispatch, outcome: unknown): Awaitable<Outgoing> {
  overtake(exchange)
  return exchange.state.inContext(() => respond(exchange.atAppScope(), outcome))
}

/** A chain that is still waiting when a filter answers has lost its say, whether or not the filter aborted it. */
function overtake({ state }: Dispatch): void {
  if (state.turn.waiting) state.overtake()
}
