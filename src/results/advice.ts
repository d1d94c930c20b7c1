import type { Exchange, Outgoing } from '../contracts/exchange.ts'
import { type ExtensionPoint, extensionPoint } from '../contracts/extension.ts'
import type { BodyAdvice } from '../contracts/rendering.ts'
import { type Result, unlessAnswer } from '../contracts/result.ts'
import { type Awaitable, andThen, fold } from '../http/awaitable.ts'
import { findHeader } from '../http/headers.ts'
import type { HttpError, ProblemDetails } from '../http/http-error.ts'
import { isBytes } from '../http/streams.ts'
import { declaredType, writeBody } from './body.ts'

/** Writes a value, after any advice. `problem` is set where the value is its body. */
export function writeAdvised(
  value: unknown,
  exchange: Exchange,
  result: Result,
  problem?: HttpError,
): Awaitable<Outgoing> {
  const advice = adviceFor(exchange)
  if (!advice.length || isBytes(value) || result.status === 304 || findHeader(result.headers, 'content-disposition')) {
    return writeBody(value, exchange, result, problem)
  }
  const response = {
    status: result.status ?? (value === undefined ? 204 : 200),
    type: declaredType(exchange, result),
    problem,
  }
  const advised = fold(advice, value, (body, { beforeWrite }) =>
    beforeWrite ? andThen(beforeWrite(body, exchange, response), unlessAnswer) : body,
  )
  return andThen(advised, (body) => {
    // A problem keeps its media type unless advice has made something else of it.
    const stillProblem = problem && (body as ProblemDetails | undefined)?.title === (value as ProblemDetails).title
    const filled = response.status === 204 && body !== undefined
    return writeBody(body, exchange, filled ? { ...result, status: 200 } : result, stillProblem ? problem : undefined)
  })
}

/**
 * Rewrites bodies: outermost scope first when reading, nearest first when writing.
 * @example
 * bodyAdvice({ beforeWrite: (body, _exchange, { status }) => (status < 400 ? { data: body } : body) })
 */
export const bodyAdvice: ExtensionPoint<BodyAdvice> = /* @__PURE__ */ extensionPoint('bodyAdvice')

/** The advice that applies, nearest first. */
export const adviceFor = (scope: Pick<Exchange, 'extensions'>): readonly BodyAdvice[] => {
  const all = scope.extensions(bodyAdvice)
  return all.length < 2 ? all : all.filter((each) => !each.name || all.find(({ name }) => name === each.name) === each)
}
