import type { Awaitable } from '../http/awaitable.ts'
import type { HttpError } from '../http/http-error.ts'
import type { Limits } from '../http/limits.ts'
import { UsageError } from '../http/usage-error.ts'
import type { Exchange, Outgoing } from './exchange.ts'
import { type ExtensionPoint, extensionPoint } from './extension.ts'
import type { Resolver, Schema } from './resolver.ts'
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
    `Nothing handles the ${what} "${kind}". Add the ${`${kind}`.split('.')[0]} add-on to use`,
  )

/** A request body, as a converter gets it. */
export interface Payload {
  /** Decompressed, and never empty. */
  readonly bytes: Uint8Array
  /** The media type, in lower case and without parameters. */
  readonly type: string
  /** What the value will be bound to. */
  readonly schema: Schema
  readonly limits: Limits
  /** Decoded by the byte-order mark, else the charset in Content-Type, else `fallback`, else as UTF-8. */
  text(fallback?: string): string
}

/** A body format. */
export interface Converter {
  /** In lower case. Ranges such as `application/*+json` are allowed. */
  types: readonly string[]
  /** Gives the value for the schema; wrap it in `textual` if its leaves are all text. A throw is a 400. */
  read?(payload: Payload): unknown
  write?(value: unknown, type: string): Awaitable<string | Uint8Array>
  /** Which values `write` takes. By default, all. */
  writes?(value: unknown): boolean
}

/**
 * Adds a body format, chosen by Content-Type and Accept. JSON stays the default.
 * @example
 * converter({ types: ['application/yaml'], read: (payload) => parse(payload.text()), write: (value) => stringify(value) })
 */
export const converter: ExtensionPoint<Converter> = /* @__PURE__ */ extensionPoint('converter')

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
