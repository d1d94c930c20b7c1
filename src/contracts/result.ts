import type { Awaitable } from '../http/awaitable.ts'
import type { Cookie } from '../http/cookies.ts'
import type { HeaderRecord } from '../http/headers.ts'
import type { HttpError } from '../http/http-error.ts'
import { isResponse } from '../http/streams.ts'
import type { Exchange, Outgoing } from './exchange.ts'

// A symbol survives `{ ...result }` and cannot come out of parsed input. The compiler is told that these are
// strings, as it cannot name a package's symbol in the declaration of a user's exported copy.
export const brand = Symbol.for('springlet.result') as unknown as '~result'
export const renderer = /* @__PURE__ */ Symbol.for('springlet.renderer') as unknown as '~render'

/**
 * A change for an add-on to carry out, as plain data. An `effectHandler` claims its kind.
 * @example
 * const notify = (to: string): Effect => ({ kind: 'notify', data: { to } })
 */
export interface Effect<Data = unknown> {
  readonly kind: string
  readonly data: Data
}

/** The last argument of every result. */
export interface ResultOptions {
  readonly status?: number
  readonly headers?: HeaderRecord
  /** By name: a value, a value with attributes, or `null` to remove the cookie. */
  readonly cookies?: Record<string, string | Cookie | null>
  readonly effects?: readonly Effect[]
}

/** What a handler wants sent, as data that a unit test can compare. */
export interface Result<Kind extends string = string, Data = unknown> extends ResultOptions {
  readonly [brand]: true
  readonly [renderer]?: Render
  readonly kind: Kind
  readonly data: Data
}

/** What may stop a request: a result, a problem or a `Response`. */
export type Answer = Result | HttpError | Response

/** Turns a result into the response, or into another answer. The result's options are applied afterwards. */
export type Render<R = Result> = (result: R, exchange: Exchange) => Awaitable<Outgoing | Answer>

/**
 * Whether a value is a result, and optionally one of a given kind.
 * @example
 * returnHandler({ supports: (value) => isResult<'pdf', Report>(value, 'pdf'), handle: renderPdf })
 */
export const isResult = <Kind extends string = string, Data = unknown>(
  value: unknown,
  kind?: Kind,
): value is Result<Kind, Data> =>
  (value as Result | undefined)?.[brand] !== undefined && (kind === undefined || (value as Result).kind === kind)

/** Any error counts, so that a refusal which is returned instead of thrown still stops the request. */
export const isAnswer = (value: unknown): value is Answer =>
  typeof value === 'object' && (isResult(value) || value instanceof Error || isResponse(value))

/** A plain value or a `Response` counts as the body of a reply. */
export const toResult = (value: unknown): Result =>
  isResult(value) ? value : { kind: 'reply', data: value, [brand]: true }

/** Gives a status to a result that has none. Redirects and responses bring their own. */
export const withDefaultStatus = (given: Result, status: number): Result =>
  given.status || given.kind === 'redirect' || isResponse(given.data) ? given : { ...given, status }

/** Throws a refusal that was returned where a value belongs. */
export const unlessAnswer = <T>(value: unknown): T => {
  if (isAnswer(value)) throw value
  return value as T
}
