import { MaxPartsExceededError, type MultipartPart, parseMultipart } from '@remix-run/multipart-parser'
import { parse as parseContentType } from 'content-type'
import type { FlatFields } from '../binding/flat.ts'
import { type TextTree, Upload } from '../binding/tree.ts'
import { decodeText } from '../http/charset.ts'
import { problem } from '../http/http-error.ts'
import { type Limits, overLimit } from '../http/limits.ts'
import { addField, type FieldNotes } from '../http/url-encoded.ts'

// The only escapes that browsers put in a name.
const unescapeName = (name: string): string => name.replace(/%(22|0D|0A)/g, decodeURIComponent)

/** The name as it was sent. The parser takes each backslash for an escape, but browsers and curl send one as it is. */
function sentName({ headers, filename }: MultipartPart): string | undefined {
  const disposition = headers['content-disposition'] ?? ''
  if (/;\s*filename\*\s*=/i.test(disposition)) return filename
  const [, quoted, bare] = /;\s*filename\s*=\s*(?:"((?:\\.|[^"\\])*)"|([^";]*\\[^";]*))/i.exec(disposition) ?? []
  return quoted?.replace(/\\(["\\])/g, '$1') ?? bare?.trim() ?? filename
}

/**
 * A name that cannot lead out of a folder. A plain relative path, as a folder upload sends, is kept. Of any other path,
 * only the file's own name is.
 */
function safeName(sent: string): string {
  const steps = sent.split(/[/\\]/)
  const isPlain = !sent.includes('\\') && !/^[a-z]:/i.test(sent) && steps.every((step) => /[^.\s]/.test(step))
  const own = (steps.at(-1) ?? '').replace(/^([a-z]:)+/i, '')
  return isPlain ? sent : /[^.\s]/.test(own) ? own : ''
}

/** Whoever chose the file cannot name its charset, but can save it again. */
function decodeFile(bytes: Uint8Array, charset: string | undefined): string {
  try {
    return decodeText(bytes, charset)
  } catch (cause) {
    const expected = charset?.slice(0, 40) ?? 'UTF-8'
    throw problem(400, `The file is not text in ${expected}. Save it as UTF-8, and choose it again.`, { cause })
  }
}

function partsOf(bytes: Uint8Array, boundary: string | undefined, limits: Limits): MultipartPart[] {
  if (!boundary)
    throw problem(400, 'Content-Type multipart/form-data needs a boundary. Let the client set this header.')
  try {
    // The size was bounded while the bytes were read.
    const options = { boundary, maxParts: limits.parts, maxFileSize: Infinity, maxTotalSize: Infinity }
    const parts = [...parseMultipart(bytes, options)]
    if (parts.some(({ name }) => name === undefined)) throw new Error('a part has no name')
    return parts
  } catch (cause) {
    if (cause instanceof MaxPartsExceededError) throw overLimit('parts', limits)
    throw problem(400, `The multipart body is malformed: ${(cause as Error).message}.`)
  }
}

/** The charset that a browser put in the hidden field for it, as RFC 7578 describes. */
function namedCharset(parts: readonly MultipartPart[]): string | undefined {
  const part = parts.find(({ size, name }) => size <= 40 && name === '_charset_')
  return part && /^[\w-]+$/.exec(part.text)?.[0]
}

/** The fields and files of a multipart form, by name and in order. */
export function readMultipart(
  bytes: Uint8Array,
  parameters: Record<string, string | undefined>,
  limits: Limits,
): FlatFields {
  const parts = partsOf(bytes, parameters.boundary, limits)
  const charset = parameters.charset ?? namedCharset(parts) ?? 'utf-8'
  const values = new Map<string, TextTree[]>()
  const notes: FieldNotes<TextTree> = {}
  let readSize = 0
  for (const part of parts) {
    const filename = sentName(part)
    // An untouched file input.
    if (filename === '' && !part.size) continue
    let whole: Uint8Array | undefined
    const read = (): Uint8Array => {
      // Parsed text takes thirty times its size, so only files that stay files get the larger limit.
      if (!whole) readSize += part.size
      if (readSize > limits.body) throw overLimit('body', limits)
      whole ??= part.bytes
      return whole
    }
    const declared = (): string | undefined => parseContentType(part.headers['content-type'] ?? '').parameters.charset
    const name = unescapeName(part.name ?? '')
    if (filename === undefined) addField(values, name, decodeText(read(), declared() ?? charset), notes)
    else {
      const type = part.mediaType ?? 'application/octet-stream'
      const file = new File(part.content as Uint8Array<ArrayBuffer>[], safeName(unescapeName(filename)), { type })
      const text = (fallback?: string): string => decodeFile(read(), declared() ?? fallback ?? parameters.charset)
      addField(values, name, new Upload(file, { bytes: read, text }), notes)
    }
  }
  return { values, ...notes }
}
