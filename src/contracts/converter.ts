import type { Awaitable } from '../http/awaitable.ts'
import type { Limits } from '../http/limits.ts'
import type { Route } from './exchange.ts'
import { type ExtensionPoint, extensionPoint } from './extension.ts'
import type { Schema } from './resolver.ts'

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
  /** Other types that it reads. They are neither written nor listed in the OpenAPI document. */
  aliases?: readonly string[]
  /** The endings of its files' names, in lower case and without the dot, each with its media type. */
  endings?: Readonly<Record<string, string>>
  /** Gives the value for the schema; wrap it in `textual` if its leaves are all text. A throw is a 400. */
  read?(payload: Payload): unknown
  write?(value: unknown, type: string): Awaitable<string | Uint8Array>
  /** Writes the items of an async iterable, as they come. `route` has the `returns` that describes them. */
  stream?(items: AsyncIterable<unknown>, type: string, route: Route | undefined): AsyncIterable<string | Uint8Array>
  /** Which values `write` takes. By default, all. */
  writes?(value: unknown): boolean
}

/**
 * Adds a body format, chosen by Content-Type and Accept. JSON stays the default.
 * @example
 * converter({ types: ['application/yaml'], read: (payload) => parse(payload.text()), write: (value) => stringify(value) })
 */
export const converter: ExtensionPoint<Converter> = /* @__PURE__ */ extensionPoint('converter')
