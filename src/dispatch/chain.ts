//  before ─▶ resolvers ─▶ handler ─▶ after ─▶ return-value handler
//  A,B,C    left to right            C,B,A
//    └──────── a throw or a problem ─▶ exception handlers

import { gatherErrors } from '../binding/gather.ts'
import { BindingError } from '../contracts/binding-error.ts'
import type { Outgoing } from '../contracts/exchange.ts'
import type { Result } from '../contracts/result.ts'
import { type Awaitable, andThen, isPromise, orElse } from '../http/awaitable.ts'
import { recover, respond } from './exceptions.ts'
import type { Dispatch } from './exchange.ts'
import type { Step } from './steps.ts'

/** Walks a chain to its response. It stays synchronous until a step returns a promise, and never fails. */
export function walk(steps: readonly Step[], exchange: Dispatch, from = 0): Awaitable<Outgoing> {
  for (let index = from; index < steps.length; index++) {
    const step = steps[index] as Step
    try {
      const value = step.call(exchange)
      if (isPromise(value)) return resume(steps, exchange, index, value)
      const answer = step.settle(exchange, value)
      if (answer) return stop(step, exchange, answer)
    } catch (error) {
      return stop(step, exchange, error)
    }
  }
  return respond(exchange, exchange.result as Result)
}

function resume(
  steps: readonly Step[],
  exchange: Dispatch,
  index: number,
  pending: Promise<unknown>,
): Promise<Outgoing> {
  const step = steps[index] as Step
  const { life } = exchange
  // An upload that failed is reported by its resolver, which comes next.
  const fail = (error: unknown): Awaitable<Outgoing> =>
    life.hold(step.name ? stop(step, exchange, error) : walk(steps, exchange, index + 1))
  const rest = Promise.resolve(pending).then((value) => {
    try {
      const answer = step.settle(exchange, value)
      // A filter has answered in this chain's place, so no later step or effect may run.
      if (life.answered || life.overtaken) return { status: 503, headers: {}, body: null }
      return answer ? fail(answer) : life.hold(walk(steps, exchange, index + 1))
    } catch (error) {
      return fail(error)
    }
  }, fail)
  // During an upload, a request with no hooks to run has nothing to lose if its client leaves.
  if (!(step.name || life.watched || life.sendHooks)) life.idle = rest
  return rest
}

/** Ends a chain early, for an answer or an error. All binding failures come in one 400. */
function stop(step: Step, exchange: Dispatch, reason: unknown): Awaitable<Outgoing> {
  if (!(step.binds && reason instanceof BindingError)) return recover(exchange, reason)
  const gathered = orElse<unknown>(
    () => gatherErrors(reason, exchange.route?.resolvers ?? [], exchange),
    (error) => error,
  )
  return andThen(gathered, (error) => recover(exchange, error))
}
