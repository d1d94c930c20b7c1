//  before ─▶ resolvers ─▶ around( handler ) ─▶ returns ─▶ close scoped ─▶ after ─▶ render
//  A,B,C    left to right                                                 C,B,A
//    └──────── a throw or a problem ─▶ close scoped ─▶ exception handlers
//
// A timeout calls `exchange.abort`, which overtakes the turn. The step that is waiting, even in a forward's target, then
// ends in `giveUp`, while the filter's own 503 goes to the exception handlers and becomes the request's `error`.

import { BindingError } from '../contracts/binding-error.ts'
import type { Outgoing } from '../contracts/exchange.ts'
import { type Awaitable, andThen, isPromise, orElse } from '../http/awaitable.ts'
import { problem } from '../http/http-error.ts'
import { gatherErrors } from '../resolvers/gather.ts'
import { closeBrackets, endsBrackets, settleBrackets } from './brackets.ts'
import { drop, respond } from './exceptions.ts'
import type { Dispatch } from './exchange.ts'
import type { Step } from './steps.ts'

/** Walks a chain to its response. It stays synchronous until a step returns a promise, and never fails. */
export function walk(exchange: Dispatch, steps: readonly Step[], from = 0): Awaitable<Outgoing> {
  for (let index = from; index < steps.length; index++) {
    const step = steps[index] as Step
    try {
      const value = step.call(exchange)
      if (isPromise(value)) return resume(exchange, steps, index, value)
      const answer = step.settle(exchange, value)
      if (answer) return stop(exchange, steps.slice(index), answer)
    } catch (error) {
      return stop(exchange, steps.slice(index), error)
    }
  }
  return conclude(exchange, exchange.result)
}

/** Waits for a step, and goes on from there. Only a chain that waits can be overtaken. */
async function resume(exchange: Dispatch, steps: readonly Step[], index: number, pending: unknown): Promise<Outgoing> {
  let stopped = true
  let reason: unknown
  exchange.turn.waiting++
  try {
    reason = (steps[index] as Step).settle(exchange, await pending)
    stopped = !!reason
  } catch (error) {
    reason = error
  }
  exchange.turn.waiting--
  if (exchange.overtaken) return giveUp(exchange, reason)
  return exchange.inBrackets(() =>
    stopped ? stop(exchange, steps.slice(index), reason) : walk(exchange, steps, index + 1),
  )
}

/** Ends a chain early, at the first of the steps that are `left`. Binding failures come together in one 400. */
function stop(exchange: Dispatch, left: readonly Step[], reason: unknown): Awaitable<Outgoing> {
  if (!(reason instanceof BindingError && left[0]?.needs.length)) return conclude(exchange, reason)
  const gathered = orElse<unknown>(
    () => gatherErrors(reason, left, exchange),
    (error) => error,
  )
  return andThen(gathered, (error) => conclude(exchange, error))
}

/** Answers with a chain's outcome, a result or an error, once the `scoped` resolvers have had their say. */
export function conclude(exchange: Dispatch, outcome: unknown): Awaitable<Outgoing> {
  if (!endsBrackets(exchange.turn, outcome)) return respond(exchange, outcome)
  return settleBrackets(exchange.turn, outcome).then((last) =>
    exchange.overtaken ? drop(exchange, last) : exchange.inBrackets(() => respond(exchange, last)),
  )
}

/** A filter has answered in this chain's place. No later step or effect runs, and `scoped` resolvers roll back. */
async function giveUp(exchange: Dispatch, reason: unknown): Promise<Outgoing> {
  const failure = await closeBrackets(exchange.turn, { error: reason ?? exchange.error ?? problem(503) })
  return drop(exchange, failure?.error)
}
