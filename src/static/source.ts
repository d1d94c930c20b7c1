import { isBlob } from '../http/streams.ts'
import type { Awaitable, Exchange, HeaderRecord } from '../index.ts'

/** From `start` up to, but without, `end`. */
export interface ByteRange {
  start: number
  end: number
}

/** A file that has been found, and not yet read. */
export interface StoredFile {
  /** In bytes. Without it there are no ranges. */
  size?: number | undefined
  /** By default, the name's extension decides. */
  type?: string | undefined
  /** With its quotes. */
  etag?: string | undefined
  lastModified?: Date | undefined
  /** More headers to send with it, such as `Cache-Control`. Those of the result win. */
  headers?: HeaderRecord | undefined
  /** `staticFiles` takes it for missing. `resource` and templates still read it. */
  private?: boolean | undefined
  /** The whole file, or a range of it. Not called for HEAD or a 304. */
  read(range?: ByteRange): Awaitable<ReadableStream<Uint8Array>>
}

/** A source's redirect. */
export interface Moved {
  status: number
  /** A whole URL, or a path from the source's root. */
  location: string
}

/**
 * Where files come from.
 * @example
 * const inMemory = (files: Map<string, Blob>): FileSource => ({ find: (name) => files.get(name) })
 */
export interface FileSource {
  /** `name` is decoded and relative, such as `css/site.css`, and has been checked. A folder is not a file. */
  find(name: string, exchange: Exchange): Awaitable<StoredFile | Blob | undefined>
  /** Asked by `staticFiles` about a path with no file. It starts at the source's root, and is escaped: `/old%20news/`. */
  moved?(path: string, exchange: Exchange): Awaitable<Moved | undefined>
}

/** No segment is empty or starts with a dot, and there is no backslash or control character. */
export const isServable = (name: string): boolean => !/(^|\/)(\.|\/|$)|[\\\p{Cc}\p{Cs}]/u.test(name)

export function fromBlob(blob: Blob): StoredFile {
  const { lastModified } = blob as Partial<File>
  return {
    size: blob.size,
    type: blob.type,
    lastModified: lastModified ? new Date(lastModified) : undefined,
    read: (range) => (range ? blob.slice(range.start, range.end) : blob).stream(),
  }
}

/** The one way to a source, so that none is ever asked for a name that could leave its root. */
export async function findFile(source: FileSource, name: string, exchange: Exchange): Promise<StoredFile | undefined> {
  const found = isServable(name) ? await source.find(name, exchange) : undefined
  return isBlob(found) ? fromBlob(found) : found
}
