import { type ExceptionHandler, invoke, toCall } from '../contracts/chain.ts'
import type { Outgoing } from '../contracts/exchange.ts'
import { type Extension, type ExtensionPoint, pointWith, valuesAt } from '../contracts/extension.ts'
import type { Resolver, Values } from '../contracts/resolver.ts'
import { type Answer, isAnswer, toResult, withDefaultStatus } from '../contracts/result.ts'
import { type Awaitable, andThen, orElse } from '../http/awaitable.ts'
import { mergeHeaders } from '../http/headers.ts'
import { HttpError } from '../http/http-error.ts'
import { UsageError } from '../http/usage-error.ts'
import { sendProblem, unexpected } from './exceptions.ts'
import type { Dispatch } from './exchange.ts'
import { render } from './render.ts'

/** The nearest scope, then the closest class, then the causes. An unexpected error is only formatted. */
function recover(exchange: Dispatch, causes: readonly unknown[]): Awaitable<Outgoing> | undefined {
  for (const level of exchange.scope.levels) {
    const handlers = valuesAt(level, exceptionHandlers)
    for (const cause of causes) {
      const handler = closest(handlers, cause)
      if (handler)
        return run(
          exchange,
          handler,
          cause,
          [cause, ...causes].find((each) => each instanceof HttpError),
        )
    }
  }
  return causes.some((cause) => cause instanceof HttpError)
    ? undefined
    : format(exchange, unexpected(exchange, causes[0]))
}

function closest(handlers: readonly ExceptionHandler[], error: unknown): ExceptionHandler | undefined {
  for (let prototype = error; typeof prototype === 'object' && prototype; ) {
    prototype = Object.getPrototypeOf(prototype)
    const found = handlers.findLast(({ type }) => type.prototype === prototype)
    if (found) return found
  }
  return undefined
}

/** Passes a problem once through the nearest `catches(HttpError)`, other than the handler that made it. */
function format(exchange: Dispatch, error: HttpError, maker?: ExceptionHandler): Awaitable<Outgoing> {
  const formatter = exchange.scope.levels
    .flatMap((level) => valuesAt(level, exceptionHandlers).reverse())
    .find((each) => each.type === HttpError && each !== maker)
  return formatter ? run(exchange, formatter, error, error, true) : sendProblem(exchange, error)
}

/** Runs one handler. `known` is the problem whose status and headers count. No other declared handler follows one that is `formatting`. */
function run(
  exchange: Dispatch,
  handler: ExceptionHandler,
  error: unknown,
  known: HttpError | undefined,
  formatting = false,
): Awaitable<Outgoing> {
  const answer = (given: unknown): Awaitable<Outgoing> => {
    if (given instanceof Error) throw given
    if (isAnswer(given)) return render(exchange, withDefaultStatus(toResult(given), known?.status ?? 500))
    throw new UsageError('bad-return', `catches(${handler.type.name}) must return a result, a problem or a Response`)
  }
  const rethrow = (thrown: unknown): unknown => (isAnswer(thrown) ? thrown : Promise.reject(thrown))
  const fail = (thrown: unknown): Awaitable<Outgoing> => {
    const next = thrown instanceof HttpError ? thrown : unexpected(exchange, thrown)
    return formatting ? sendProblem(exchange, next) : format(exchange, next, handler)
  }
  const keepHeaders = (outgoing: Outgoing): Outgoing => {
    const headers = {}
    mergeHeaders(headers, known?.headers)
    mergeHeaders(headers, outgoing.headers)
    return { ...outgoing, headers }
  }
  const given = orElse(() => invoke(handler, exchange, error), rethrow)
  const answered = orElse(() => andThen(given, answer), fail)
  return known?.headers ? orElse(() => andThen(answered, keepHeaders), fail) : answered
}

const exceptionHandlers: ExtensionPoint<ExceptionHandler> = /* @__PURE__ */ pointWith('catches', { recover })

/**
 * An exception handler. The nearest scope wins, then the closest class, then the `cause` chain.
 * @example
 * catches(DuplicateEmail, (error) => problem(409, error.message))
 */
export function catches<E, const R extends readonly Resolver[]>(
  type: abstract new (...args: never[]) => E,
  ...declaration: [...resolvers: R, handle: (error: E, ...args: Values<R>) => Awaitable<Answer>]
): Extension<ExceptionHandler<(error: E, ...args: Values<R>) => Awaitable<Answer>>> {
  if (!type?.prototype) throw new UsageError('bad-part', 'catches() takes an error class first')
  // The point erases the function's type; the caller keeps it for unit tests.
  return exceptionHandlers({ type, ...toCall('catches', declaration) }) as never
}
