import { lookup } from 'mrmime'
import { failedPrecondition, isRead, preconditionFailed, type Validators } from '../http/conditional.ts'
import { findHeader, mergeHeaders } from '../http/headers.ts'
import { essence, parseAccept, preference } from '../http/media-type.ts'
import { isBlob, pullStream } from '../http/streams.ts'
import {
  type Exchange,
  type HeaderRecord,
  type HttpError,
  type Outgoing,
  problem,
  type Result,
  type ResultOptions,
  result,
  UsageError,
} from '../index.ts'
import { byteRanges, contentRange, parseRanges } from './ranges.ts'
import { type ByteRange, type FileSource, findFile, fromBlob, type StoredFile } from './source.ts'

/** What `resource` makes. */
export type Resource = Result<
  'resource',
  { source: FileSource; name: string } | { file: StoredFile; name: string } | { blob: Blob }
>

export const noSuchFile = (): HttpError => problem(404, 'There is no such file.')

function typeByName(name: string): string | undefined {
  const extension = /\.(\w+)$/.exec(name)?.[1]?.toLowerCase()
  // mrmime leaves out vendors' types, and its table inherits from Object.
  const type = extension === 'ico' ? 'image/x-icon' : extension && lookup(extension)
  return typeof type === 'string' ? type : undefined
}

/** The type that the result names, else one that the route produces, else the file's own. */
function mediaType(file: StoredFile, name: string, { headers }: Resource, exchange: Exchange): string {
  const own = file.type || typeByName(name) || 'application/octet-stream'
  const offers = exchange.produces ?? []
  const accepted = parseAccept(offers.length ? exchange.header('accept') : undefined)
  const type = offers.some((offer) => essence(offer) === essence(own))
    ? own
    : (offers.toSorted((a, b) => preference(accepted, essence(a)) - preference(accepted, essence(b)))[0] ?? own)
  return findHeader(headers, 'content-type') ?? (/^text\/[^;]*$/.test(type) ? `${type}; charset=utf-8` : type)
}

/** The ranges to send, unless `If-Range` shows that the client holds part of another version. */
function wantedRanges(exchange: Exchange, size: number, { etag, lastModified }: Validators): ByteRange[] | undefined {
  const range = exchange.method === 'GET' && exchange.header('range')
  const held = exchange.header('if-range')
  const current = held === undefined || held === lastModified || (held === etag && !held.startsWith('W/'))
  return range && current ? parseRanges(range, size) : undefined
}

async function sendFile(
  file: StoredFile,
  name: string,
  given: Resource,
  exchange: Exchange,
): Promise<Outgoing | HttpError> {
  const { size } = file
  const type = mediaType(file, name, given, exchange)
  const headers: HeaderRecord = { 'x-content-type-options': 'nosniff' }
  mergeHeaders(headers, { ...file.headers, 'content-type': type })
  if (size !== undefined) headers['content-length'] = `${size}`
  const whole = async (): Promise<Outgoing> => ({
    status: 200,
    headers,
    body: exchange.method === 'HEAD' ? pullStream(async () => undefined) : await file.read(),
  })
  // An error page, or the answer to a write, is not the resource that the conditions and ranges are about.
  // A fixed status, even 200, would be stamped on a 206 or a 304.
  if (given.status !== undefined || exchange.error !== undefined || !isRead(exchange.method)) return whole()

  const etag = findHeader(given.headers, 'etag') ?? file.etag
  const lastModified = findHeader(given.headers, 'last-modified') ?? file.lastModified?.toUTCString()
  if (etag) headers.etag = etag
  if (lastModified) headers['last-modified'] = lastModified
  const failed = (etag || lastModified) && failedPrecondition(exchange, { etag, lastModified })
  if (failed) return failed === 412 ? preconditionFailed() : { status: 304, headers, body: null }
  if (size === undefined) return whole()

  headers['accept-ranges'] = 'bytes'
  const ranges = wantedRanges(exchange, size, { etag, lastModified })
  if (!ranges) return whole()
  const [range] = ranges
  if (!range) return problem(416, `The file has ${size} bytes.`, { headers: { 'content-range': `bytes */${size}` } })
  if (ranges.length === 1) {
    const part = { 'content-range': contentRange(range, size), 'content-length': `${range.end - range.start}` }
    return { status: 206, headers: { ...headers, ...part }, body: await file.read(range) }
  }
  // A type that the result names would replace the multipart one.
  if (findHeader(given.headers, 'content-type')) return whole()
  const parts = byteRanges(file, ranges, type, size)
  const framing = { 'content-type': parts.type, 'content-length': `${parts.length}` }
  return { status: 206, headers: { ...headers, ...framing }, body: parts.body }
}

async function sendResource(given: Resource, exchange: Exchange): Promise<Outgoing | HttpError> {
  const { data } = given
  if ('blob' in data) return sendFile(fromBlob(data.blob), (data.blob as Partial<File>).name ?? '', given, exchange)
  const file = 'file' in data ? data.file : await findFile(data.source, data.name, exchange)
  return file ? sendFile(file, data.name, given, exchange) : noSuchFile()
}

/** A resource for a file that has been looked up already. */
export const foundResource = (file: StoredFile, name: string, options: ResultOptions): Resource =>
  result<'resource', Resource['data']>('resource', { file, name }, options, sendResource)

/**
 * A source's file or a Blob, with its media type, validators and ranges. The name may come from the client:
 * one that is missing, hidden or outside the source is a 404.
 * @example
 * controller().get('/reports/:name', param('name'), (name) => resource(reports, name))
 */
export function resource(source: FileSource, name: string, options?: ResultOptions): Resource
export function resource(blob: Blob, options?: ResultOptions): Resource
export function resource(from: FileSource | Blob, second?: string | ResultOptions, third?: ResultOptions): Resource {
  const make = (data: Resource['data'], options?: ResultOptions): Resource =>
    result('resource', data, options, sendResource)
  if (isBlob(from) && typeof second !== 'string') return make({ blob: from }, second)
  if (!isBlob(from) && typeof from?.find === 'function' && typeof second === 'string')
    return make({ source: from, name: second }, third)
  throw new UsageError(
    'bad-option',
    "resource() takes a Blob, or a source and a name: resource(directory('files'), 'a.txt')",
  )
}
