import { type ExceptionHandler, invoke } from '../contracts/chain.ts'
import type { Outgoing } from '../contracts/exchange.ts'
import { brand, isAnswer, type Result, toResult, withDefaultStatus } from '../contracts/result.ts'
import { type Awaitable, andThen, orElse } from '../http/awaitable.ts'
import { mergeHeaders } from '../http/headers.ts'
import { HttpError, problem } from '../http/http-error.ts'
import { UsageError } from '../http/usage-error.ts'
import type { Dispatch } from './exchange.ts'
import { render } from './render.ts'

/** Answers with what was returned or thrown. It never fails: an error, given or met, goes to the exception handlers. */
export function respond(exchange: Dispatch, outcome: unknown): Awaitable<Outgoing> {
  if (!isAnswer(outcome) || outcome instanceof Error) return recover(exchange, outcome)
  return orElse(
    () => render(exchange, toResult(outcome)),
    (thrown) => respond(exchange, thrown),
  )
}

/** An exception handler, with the error that it would get and the problem whose status and headers count. */
type Offer = [handler: ExceptionHandler, error: unknown, known: HttpError | undefined]

/** Offers an error to the nearest scope first; within that to the closest class, and then likewise its causes. */
function recover(exchange: Dispatch, error: unknown): Awaitable<Outgoing> {
  if (exchange.overtaken) return drop(exchange, error)
  exchange.state.failure = { error, handled: true }
  exchange.produces = []
  exchange.forgetClosed()
  const causes = [error]
  // The bound ends a chain of causes that goes round.
  for (const each of causes) if (each instanceof Error && each.cause && causes.length < 32) causes.push(each.cause)
  const known = causes.find((cause) => cause instanceof HttpError)
  const offers = exchange.surroundings.exceptionHandlers.flatMap((level) =>
    causes.flatMap((cause) =>
      closestFirst(level, cause).map((handler): Offer => [handler, cause, cause instanceof HttpError ? cause : known]),
    ),
  )
  const unhandled = (): Awaitable<Outgoing> =>
    known ? sendProblem(exchange, known) : format(exchange, unexpected(exchange, error))
  return tryInTurn(exchange, offers, unhandled, (made, maker) => format(exchange, made, maker))
}

/** Of two for one class, the later comes first. A class that only claims the error, as zod's do, counts as near. */
function closestFirst(handlers: readonly ExceptionHandler[], error: unknown): ExceptionHandler[] {
  const lineage: unknown[] = []
  for (let each = error; each && typeof each === 'object'; each = Object.getPrototypeOf(each)) lineage.push(each)
  const distance = ({ type }: ExceptionHandler): number =>
    lineage.includes(type.prototype) ? lineage.indexOf(type.prototype) : 1.5
  return handlers
    .filter(({ type }) => error instanceof type)
    .reverse()
    .sort((a, b) => distance(a) - distance(b))
}

/** Passes a problem once through the handlers for `HttpError` itself, other than the one that made it. */
function format(exchange: Dispatch, error: HttpError, maker?: ExceptionHandler): Awaitable<Outgoing> {
  const offers = exchange.surroundings.exceptionHandlers
    .flatMap((level) => level.toReversed())
    .filter((each) => each.type === HttpError && each !== maker)
    .map((handler): Offer => [handler, error, error])
  const send = (last = error): Awaitable<Outgoing> => sendProblem(exchange, last)
  return tryInTurn(exchange, offers, send, send)
}

/** Runs handlers until one does not decline. `onProblem` takes a problem that it gives, or the 500 for its fault. */
function tryInTurn(
  exchange: Dispatch,
  [offer, ...rest]: readonly Offer[],
  allDeclined: () => Awaitable<Outgoing>,
  onProblem: (problem: HttpError, maker: ExceptionHandler) => Awaitable<Outgoing>,
): Awaitable<Outgoing> {
  if (!offer) return allDeclined()
  const [handler, error, known] = offer
  const keepHeaders = (outgoing: Outgoing): Outgoing => {
    const headers = {}
    mergeHeaders(headers, known?.headers)
    mergeHeaders(headers, outgoing.headers)
    return { ...outgoing, headers }
  }
  const fail = (thrown: unknown): Awaitable<Outgoing> =>
    onProblem(thrown instanceof HttpError ? thrown : unexpected(exchange, thrown), handler)
  const answer = (given: unknown): Awaitable<Outgoing> => {
    if (given instanceof Error) throw given
    if (isAnswer(given)) return render(exchange, withDefaultStatus(toResult(given), known?.status ?? 500))
    throw new UsageError('bad-return', `catches(${handler.type.name}) must return a result, a problem or a Response`)
  }
  const take = (given: unknown): Awaitable<Outgoing> =>
    given === undefined
      ? tryInTurn(exchange, rest, allDeclined, onProblem)
      : andThen(
          orElse(() => answer(given), fail),
          keepHeaders,
        )
  // An answer that is thrown counts as returned.
  const given = orElse(
    () => invoke(handler, exchange, [error]),
    (thrown) => (isAnswer(thrown) ? thrown : unexpected(exchange, thrown)),
  )
  return orElse(() => andThen(given, take), fail)
}

/** The built-in exception handler. */
function sendProblem(exchange: Dispatch, error: HttpError): Awaitable<Outgoing> {
  const result: Result = { kind: 'problem', data: error, status: error.status, headers: error.headers, [brand]: true }
  return orElse(
    () => render(exchange, result),
    (fault) => lastResort(exchange, fault),
  )
}

/** `onError` gets the whole error, and the client the bare 500 that this gives. */
function unexpected(exchange: Dispatch, error: unknown): HttpError {
  if (!exchange.overtaken) exchange.state.failure = { error, handled: false }
  exchange.report(error)
  return problem(500)
}

/** For when not even a problem can be rendered. It runs no code of the app's but `onError`. */
export const lastResort = (exchange: Dispatch, error: unknown): Outgoing => plainly(unexpected(exchange, error))

const plainly = (error: HttpError): Outgoing => ({
  status: error.status,
  headers: { 'content-type': 'application/problem+json' },
  body: JSON.stringify(error),
})

/** The end of an overtaken chain. Only a filter that still waits for it sees the 503. A fault of its own is reported. */
export function drop(exchange: Dispatch, reason: unknown): Outgoing {
  const isRefusal = reason instanceof HttpError || (isAnswer(reason) && !(reason instanceof Error))
  if (!isRefusal && reason !== exchange.error) exchange.report(reason)
  return plainly(problem(503))
}
