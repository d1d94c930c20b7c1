import { ignore } from '../http/awaitable.ts'
import { mergeHeaders } from '../http/headers.ts'
import { canonicalPath } from '../http/path.ts'
import { pullStream } from '../http/streams.ts'
import { type Exchange, env, type HeaderRecord, resolver, type Schema, UsageError } from '../index.ts'
import type { ByteRange, FileSource, Moved, StoredFile } from './source.ts'

/** A Worker's static assets binding. */
type AssetsBinding = {
  fetch(url: string, init: { redirect: 'manual' }): Promise<Response>
}

const bindingNamed = (name: string): Schema<unknown, AssetsBinding> => ({
  '~standard': {
    version: 1,
    vendor: 'springlet',
    validate(bindings) {
      const value = (bindings as Record<string, AssetsBinding | undefined>)[name]
      if (typeof value?.fetch === 'function') return { value }
      return {
        issues: [{ path: [name], message: `not an assets binding. Set assets.binding to "${name}" for the Worker` }],
      }
    },
  },
})

const bodyOf = (response: Response): ReadableStream<Uint8Array> => response.body ?? pullStream(async () => undefined)

/** The binding takes no `Range`, so the bytes before one are read and dropped. */
function slice(stream: ReadableStream<Uint8Array>, { start, end }: ByteRange): ReadableStream<Uint8Array> {
  const reader = stream.getReader()
  const cancel = (): undefined => void reader.cancel().catch(ignore)
  let position = 0
  return pullStream(async () => {
    while (position < end) {
      const { value } = await reader.read()
      if (!value) throw new Error('The asset ended before the range did')
      const part = value.subarray(Math.max(start - position, 0), end - position)
      position += value.length
      if (part.length) return part
    }
    return cancel()
  }, cancel)
}

async function measure(stream: ReadableStream<Uint8Array>): Promise<number> {
  const reader = stream.getReader()
  let size = 0
  for (let read = await reader.read(); !read.done; read = await reader.read()) size += read.value.length
  return size
}

/** Those that describe the binding's own message, or that `StoredFile` has a field for. */
const notPassedOn =
  /^(content-(type|length|encoding|range)|transfer-encoding|connection|keep-alive|accept-ranges|etag|date|age|cf-.*)$/
const defaultCaching = 'public, max-age=0, must-revalidate'

/** What a `_headers` file has added. */
function addedHeaders(headers: Headers): HeaderRecord {
  const added: HeaderRecord = {}
  for (const [name, value] of headers) {
    if (!notPassedOn.test(name) && value !== defaultCaching) mergeHeaders(added, { [name]: value })
  }
  return added
}

/** Whether a redirect only respells its URL, as the binding's `html_handling` does: `/a.html` to `/a`, or `/a` to `/a/`. */
function respells({ status, headers }: Response, url: string): boolean {
  const page = (target: string): string | undefined => {
    const { origin, pathname } = new URL(target, url)
    return origin + canonicalPath(pathname)?.replace(/(\/index)?(\.html?)?\/?$/i, '')
  }
  return status === 307 && page(headers.get('location') ?? url) === page(url)
}

/** What a `_redirects` file says of a path. */
async function findMove(
  binding: AssetsBinding,
  path: string,
  { origin, search }: Exchange,
): Promise<Moved | undefined> {
  const url = `${origin}${path}${search && `?${search}`}`
  const response = await binding.fetch(url, { redirect: 'manual' })
  response.body?.cancel().catch(ignore)
  const { status } = response
  const location = status >= 300 && status < 400 && response.headers.get('location')
  return location && !respells(response, url) ? { status, location } : undefined
}

async function findAsset(binding: AssetsBinding, name: string, exchange: Exchange): Promise<StoredFile | undefined> {
  const url = `${exchange.origin}/${name.split('/').map(encodeURIComponent).join('/')}`
  const request = (): Promise<Response> => binding.fetch(url, { redirect: 'manual' })
  const first = await request()
  const { status, headers, body } = first
  exchange.onComplete(() => void (body?.locked || body?.cancel().catch(ignore)))
  const isPage = /\.html?$/i.test(name)
  if (status >= 400 && status !== 404) throw new Error(`The assets binding answered ${status} for ${name}`)
  if (isPage && respells(first, url)) {
    throw new UsageError(
      'bad-option',
      `The assets binding redirects ${name}. Set assets.html_handling to "none" for the Worker`,
    )
  }
  const type = headers.get('content-type') ?? undefined
  // Left to itself, the binding gives `a.html` for `a`, which would pass by an interceptor on that page.
  if (status !== 200 || (type?.startsWith('text/html') && !isPage)) return undefined

  let unread: Response | undefined = first
  const read = async (range?: ByteRange): Promise<ReadableStream<Uint8Array>> => {
    const response = unread ?? (await request())
    unread = undefined
    if (!response.ok) throw new Error(`The assets binding answered ${response.status} for ${name}`)
    return range ? slice(bodyOf(response), range) : bodyOf(response)
  }
  // The binding need not tell the length. Counting it costs a read, so only a request for a range pays.
  const length = headers.has('content-encoding') ? null : headers.get('content-length')
  const size = length ? Number(length) : exchange.header('range') ? await measure(await read()) : undefined
  // A Worker has one folder of assets, so its templates lie among its public files.
  const isTemplate = /\.liquid$/i.test(name)
  return {
    size,
    type,
    etag: headers.get('etag') ?? undefined,
    headers: addedHeaders(headers),
    private: isTemplate,
    read,
  }
}

/**
 * The files of a Worker's static assets binding, given by its name or as the binding itself. Its `_headers` and
 * `_redirects` apply, and `staticFiles` leaves out its `.liquid` files.
 * @example
 * staticFiles('/', assets('ASSETS'), { fallback: 'index.html' })
 */
export function assets(binding: string | AssetsBinding = 'ASSETS'): FileSource {
  const bound = typeof binding === 'string' ? env(bindingNamed(binding)) : resolver({ name: 'assets' }, () => binding)
  return {
    find: async (name, exchange) => findAsset(await exchange.resolve(bound), name, exchange),
    moved: async (path, exchange) => findMove(await exchange.resolve(bound), path, exchange),
  }
}
