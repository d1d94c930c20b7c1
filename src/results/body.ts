import { converter } from '../contracts/converter.ts'
import type { Exchange, Outgoing } from '../contracts/exchange.ts'
import type { Result } from '../contracts/result.ts'
import { type Awaitable, andThen } from '../http/awaitable.ts'
import { isRead } from '../http/conditional.ts'
import { findHeader, type HeaderRecord } from '../http/headers.ts'
import type { HttpError } from '../http/http-error.ts'
import { notAcceptable, parseAccept } from '../http/media-type.ts'
import { isBytes } from '../http/streams.ts'
import { UsageError } from '../http/usage-error.ts'
import { bestOffer, negotiate } from './negotiate.ts'

export const namedFile: unique symbol = Symbol.for('springlet.file')

/** What a download knows of itself. It brings its own way to a type, so that only apps with downloads bundle that. */
export interface NamedFile {
  readonly name: string
  readonly inline: boolean
  /** `first` is the first step, where the body is an async iterable. */
  type(exchange: Exchange, body: unknown, first?: IteratorResult<unknown>): string | undefined
}

type Sent = Result & { readonly [namedFile]?: NamedFile }

/** The type that the reply names, by a header or a file name, else the best that the route produces for a success. */
export function declaredType(exchange: Exchange, result: Sent, first?: IteratorResult<unknown>): string | undefined {
  const named =
    result.headers &&
    (findHeader(result.headers, 'content-type') ?? result[namedFile]?.type(exchange, result.data, first))
  const offers = exchange.produces ?? []
  if (named || !offers.length || (result.status ?? 200) >= 400) return named
  return bestOffer(offers, parseAccept(exchange.incoming.header('accept')))
}

export const noWriter = (type: string): UsageError =>
  new UsageError('missing-add-on', `No converter writes this value as ${type}. Add one to use`)

/** Writes a value with the converter that `Accept` chooses. `problem` is set where the value is its body. */
export function writeBody(value: unknown, exchange: Exchange, result: Sent, problem?: HttpError): Awaitable<Outgoing> {
  const { status = value === undefined ? 204 : 200 } = result
  if (value === undefined) return { status, headers: {}, body: null }
  const bytes = isBytes(value)
  const declared = problem
    ? 'application/problem+json'
    : (declaredType(exchange, result) ?? (bytes ? 'application/octet-stream' : undefined))
  const own = exchange.extensions(converter)
  const { refused, offers, type, label, varies, writer } = negotiate(
    value,
    own,
    declared ? undefined : exchange.incoming.header('accept'),
    declared,
  )
  // An error is worth more than a 406, and so is the outcome of a write, which has been carried out by now.
  if (refused && isRead(exchange.method) && status < 400 && exchange.error === undefined) throw notAcceptable(offers)

  const finish = (body: string | Uint8Array): Outgoing => {
    const headers: HeaderRecord = { 'content-type': typeof body === 'string' ? label : type }
    if (varies || (declared && exchange.produces?.[1])) headers.vary = 'Accept'
    return { status, headers, body }
  }
  if (bytes) {
    return finish(
      ArrayBuffer.isView(value)
        ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
        : new Uint8Array(value),
    )
  }
  // A download's text, or text under a type that the reply itself names, has been written already.
  if (typeof value === 'string' && (!writer || result[namedFile] || findHeader(result.headers, 'content-type')))
    return finish(value)
  if (writer?.write) return andThen(writer.write(value, type), finish)
  throw noWriter(type)
}
