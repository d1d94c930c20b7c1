import type { EntryStep, ExitStep, Wrapper } from '../contracts/plan.ts'
import { describe, type Resolver } from '../contracts/resolver.ts'
import { type Answer, isAnswer, type Result, toResult } from '../contracts/result.ts'
import { andThen } from '../http/awaitable.ts'
import { UsageError } from '../http/usage-error.ts'
import { releaseLater } from '../results/outgoing.ts'
import { endsBrackets, settleBrackets } from './brackets.ts'
import type { Dispatch } from './exchange.ts'

/** One link of a chain: call it, await it if need be, and settle it. An answer from `settle` stops the chain. */
export interface Step {
  name: string
  /** What it reads. If that is bad input, the 400 is completed with the errors of the later steps' input. */
  needs: readonly Resolver[]
  /** It only supplies an argument, and has no say of its own. */
  supplies: boolean
  call(exchange: Dispatch): unknown
  settle(exchange: Dispatch, value: unknown): Answer | undefined
}

/** Fails closed: neither `false` nor a stray value lets a request through. */
function verdict(value: unknown, name: string): Answer | undefined {
  if (value === undefined || isAnswer(value)) return value
  const given = typeof value === 'boolean' || value === null ? value : `a stray ${typeof value}`
  throw new UsageError(
    'bad-return',
    `${name} returned ${given}. Return nothing to go on, or a problem or a result to stop`,
  )
}

function keepResult(exchange: Dispatch, value: unknown): Answer | undefined {
  // A returned error counts as thrown.
  if (value instanceof Error) return value as Answer
  exchange.result = toResult(value)
  // A later step may throw, or put another result in this one's place.
  releaseLater(exchange, exchange.result.data)
  return undefined
}

const step = (name: string, call: Step['call'], settle: Step['settle'], needs: Step['needs'] = []): Step => ({
  name,
  needs,
  supplies: false,
  call,
  settle,
})

/** A guard, or an interceptor's `before`. */
export const checkStep = (name: string, { run, needs }: EntryStep): Step =>
  step(name, run, (_, value) => verdict(value, name), needs)

export const argumentStep = (resolver: Resolver): Step => ({
  name: describe(resolver),
  needs: [resolver],
  supplies: true,
  call: (exchange) => exchange.lookUp(resolver),
  settle: (exchange, value) => (isAnswer(value) ? value : void exchange.args?.push(value)),
})

/** Calls the handler, inside any wrappers. The innermost is listed first. */
export function handlerStep(handler: (...args: unknown[]) => unknown, wrappers: readonly Wrapper[]): Step {
  let call: Step['call'] = (exchange) => handler(...(exchange.args as unknown[]))
  for (const wrapper of wrappers) {
    const inner = call
    // A wrapper may drop what it is given.
    const release = (exchange: Dispatch): unknown =>
      andThen(inner(exchange), (value) => {
        releaseLater(exchange, toResult(value).data)
        return value
      })
    call = (exchange) => wrapper(exchange, () => release(exchange))
  }
  return step(handler.name || 'handler', call, keepResult)
}

/** `status`, `returns`, or an interceptor's `after`. */
export const resultStep = (name: string, { run }: ExitStep): Step =>
  step(
    name,
    (exchange) => run(exchange, exchange.result as Result),
    (exchange, value) => verdict(value, name) && keepResult(exchange, value),
  )

/** Where `scoped` resolvers commit or roll back. One that fails at that stops the chain. */
export const closingStep: Step = /* @__PURE__ */ step(
  'close',
  ({ turn, result }) => (endsBrackets(turn, result) ? settleBrackets(turn, result) : result),
  (exchange, outcome) => {
    if (outcome !== exchange.result) throw outcome
    return undefined
  },
)
