import type { Awaitable } from '../http/awaitable.ts'
import type { HttpError } from '../http/http-error.ts'
import { UsageError } from '../http/usage-error.ts'
import type { Exchange, Outgoing } from './exchange.ts'
import type { Resolver } from './resolver.ts'
import type { Answer, Result } from './result.ts'

/** Turns one kind of returned value into a response. */
export interface ReturnHandler<T = unknown> {
  /** Offered a plain value or the body of a `reply`; any other result is offered whole. */
  supports: ((value: unknown) => value is T) | ((value: unknown) => boolean)
  /** The status, headers and cookies of `result` are applied to what this gives. */
  handle(value: T, exchange: Exchange, result: Result): Awaitable<Outgoing | Answer>
  needs?: readonly Resolver[]
}

/** Carries out one kind of effect. */
export interface EffectHandler<Data = unknown> {
  kind: string
  /** Runs before `result` is written. */
  apply(data: Data, exchange: Exchange, result: Result): unknown
  needs?: readonly Resolver[]
}

// By convention a kind is named after its add-on, as `session.set` is.
export const unclaimed = (what: string, kind: string): UsageError =>
  new UsageError(
    'missing-add-on',
    `Nothing handles the ${what} "${kind}". Add the ${`${kind}`.split('.')[0]} add-on to use, or a handler for that kind`,
  )

/** Rewrites bodies around the converters. */
export interface BodyAdvice {
  /** Of several with one name, only the nearest applies. */
  name?: string
  /** Sees what the converter read, before the schema does. */
  afterRead?(body: unknown, exchange: Exchange): unknown
  /** Sees every body bound for a converter, errors and `undefined` too; not bytes, downloads or streams. */
  beforeWrite?(body: unknown, exchange: Exchange, response: Writing): unknown
}

/** What `beforeWrite` is told of the response. */
export interface Writing {
  status: number
  /** The media type, where the reply or the route names one. */
  type: string | undefined
  /** Set where the body is the built-in rendering of this problem. */
  problem: HttpError | undefined
}
