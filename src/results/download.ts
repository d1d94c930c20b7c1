import { converter } from '../contracts/converter.ts'
import type { Exchange } from '../contracts/exchange.ts'
import type { ResultOptions } from '../contracts/result.ts'
import { essence, parseAccept } from '../http/media-type.ts'
import { isAsyncIterable, isBlob, isBytes, isStream } from '../http/streams.ts'
import { UsageError } from '../http/usage-error.ts'
import { type NamedFile, namedFile } from './body.ts'
import { fileTypes } from './file-types.ts'
import { bestOffer, negotiate } from './negotiate.ts'
import { type Reply, reply } from './reply.ts'

function typeByEnding(name: string, exchange: Exchange): string | undefined {
  const ending = /\.([^.]+)$/.exec(name)?.[1]?.toLowerCase() ?? ''
  const tables = [fileTypes, ...exchange.extensions(converter).map(({ endings }) => endings ?? {})]
  return tables.find((table) => Object.hasOwn(table, ending))?.[ending]
}

function hasWriter(type: string, body: unknown, exchange: Exchange): boolean {
  const own = exchange.extensions(converter)
  if (!isAsyncIterable(body)) return !!negotiate(body, own, undefined, type).writer
  return /jsonl|ndjson/.test(type) || own.some(({ stream, types }) => stream && types.includes(type))
}

function typeOfFile(
  this: NamedFile,
  exchange: Exchange,
  body: unknown,
  first?: IteratorResult<unknown>,
): string | undefined {
  if (isBlob(body) && body.type && body.type !== 'application/octet-stream') return undefined
  const type = typeByEnding(this.name, exchange)
  const sample = first ? first.value : body
  const isText = typeof sample === 'string'
  const offers = exchange.produces ?? []
  if (offers.length)
    return offers.find((offer) => essence(offer) === type) ?? bestOffer(offers, parseAccept(exchange.header('accept')))
  if (isText || isBytes(sample) || isBlob(body) || isStream(body)) {
    // A name often comes from a user, and must not make a page that runs scripts on this origin.
    const runs = this.inline && /(html|[/+]xml)$/.test(type ?? '')
    return (runs ? undefined : type) ?? (isText ? 'text/plain' : undefined)
  }
  if (!type || first?.done || hasWriter(type, body, exchange)) return type
  const message = `No converter writes this value as ${type}, so the download "${this.name}" holds another format`
  exchange.report(new UsageError('missing-add-on', `${message}. Add a converter to use, or change the name`))
  return undefined
}

/**
 * A body that the browser saves under a file name. The name's ending gives the type: text and bytes are sent as
 * they are, and other values are written by that type's converter.
 * @example
 * download('prices.csv', rows)
 */
export function download<Body>(
  filename: string,
  body: Body,
  options?: ResultOptions & { inline?: boolean },
): Reply<Body> {
  const { inline = false, ...rest } = options ?? {}
  const plain = filename.replace(/[^ -~]|["\\/%]/gu, '_')
  const escaped = encodeURIComponent(filename.toWellFormed()).replace(
    /['()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`,
  )
  const disposition = `${inline ? 'inline' : 'attachment'}; filename="${plain}"${plain === filename ? '' : `; filename*=UTF-8''${escaped}`}`
  const file: NamedFile = { name: filename, inline, type: typeOfFile }
  const headers = { ...rest.headers, 'content-disposition': disposition }
  return Object.assign(reply(body, { ...rest, headers }), { [namedFile]: file })
}
