import type { Outgoing } from '../contracts/exchange.ts'
import { type Answer, brand, isAnswer, type Result, toResult } from '../contracts/result.ts'
import { type Awaitable, isPromise } from '../http/awaitable.ts'
import { HttpError, problem } from '../http/http-error.ts'
import type { Dispatch } from './exchange.ts'
import { render } from './render.ts'

/** Renders a result, and leaves what goes wrong to `fallBack`. Unlike `orElse`, it needs no closures of its caller. */
function renderOr(exchange: Dispatch, result: Result, fallBack: typeof recover): Awaitable<Outgoing> {
  try {
    const outgoing = render(exchange, result)
    return isPromise(outgoing) ? outgoing.catch((error) => fallBack(exchange, error)) : outgoing
  } catch (error) {
    return fallBack(exchange, error)
  }
}

/** Renders an answer. It never fails: an error, given or met on the way, goes to the exception handlers. */
export const respond = (exchange: Dispatch, answer: Answer): Awaitable<Outgoing> =>
  answer instanceof Error ? recover(exchange, answer) : renderOr(exchange, toResult(answer), recover)

/** Answers whatever was thrown: by the app's `catches`, else as a problem, else with a bare 500. It never fails. */
export function recover(exchange: Dispatch, error: unknown): Awaitable<Outgoing> {
  // A thrown result stops the chain just as a returned one does.
  if (isAnswer(error) && !(error instanceof Error)) return respond(exchange, error)
  const causes = [error]
  // The bound ends a chain of causes that goes round.
  for (const each of causes) if (each instanceof Error && each.cause && causes.length < 32) causes.push(each.cause)
  exchange.error = error
  if (!exchange.life.answered) exchange.life.failure = { error, handled: true }
  return (
    exchange.scope.machinery.recover?.(exchange, causes) ??
    sendProblem(exchange, causes.find((cause) => cause instanceof HttpError) ?? unexpected(exchange, error))
  )
}

/** The built-in exception handler. */
export const sendProblem = (exchange: Dispatch, error: HttpError): Awaitable<Outgoing> =>
  renderOr(
    exchange,
    { kind: 'problem', data: error, status: error.status, headers: error.headers, [brand]: true },
    lastResort,
  )

/** `onError` gets the whole error, and the client the bare 500 that this gives. */
export function unexpected(exchange: Dispatch, error: unknown): HttpError {
  if (!exchange.life.answered) exchange.life.failure = { error, handled: false }
  exchange.report(error)
  return problem(500)
}

/** For when not even a problem can be rendered. It runs no code of the app's but `onError`. */
export const lastResort = (exchange: Dispatch, error: unknown): Outgoing => ({
  status: 500,
  headers: { 'content-type': 'application/problem+json' },
  body: JSON.stringify(unexpected(exchange, error)),
})
