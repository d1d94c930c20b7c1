import { MaxPartsExceededError, parseMultipart } from '@remix-run/multipart-parser'
import { parse as parseContentType } from 'content-type'
import { Upload } from '../binding/tree.ts'
import { decodeText } from '../http/charset.ts'
import { HttpError, problem } from '../http/http-error.ts'
import { type Limits, overLimit } from '../http/limits.ts'

// The only escapes that browsers put in a name.
const unescapeName = (name: string): string => name.replace(/%(22|0D|0A)/g, decodeURIComponent)

/** Whoever chose the file cannot name its charset, but can save it again. */
function decodeFile(bytes: Uint8Array, charset: string | undefined): string {
  try {
    return decodeText(bytes, charset)
  } catch (cause) {
    throw problem(400, `The file is not text in ${charset ?? 'UTF-8'}. Save it as UTF-8, and choose it again.`, {
      cause,
    })
  }
}

/** The fields and files of a multipart form, by name and in order. */
export function readMultipart(
  bytes: Uint8Array,
  { boundary, charset }: Record<string, string | undefined>,
  limits: Limits,
): Map<string, (string | Upload)[]> {
  if (!boundary)
    throw problem(400, 'Content-Type multipart/form-data needs a boundary. Let the client set this header.')
  const fields = new Map<string, (string | Upload)[]>()
  let textSize = 0
  try {
    // The size was bounded while the bytes were read.
    for (const part of parseMultipart(bytes, {
      boundary,
      maxParts: limits.parts,
      maxFileSize: Infinity,
      maxTotalSize: Infinity,
    })) {
      const { name, filename, mediaType, content } = part
      if (name === undefined) throw new Error('a part has no name')
      // An untouched file input.
      if (filename === '' && !part.size) continue
      let whole: Uint8Array | undefined
      const read = (): Uint8Array => {
        // Parsed text takes thirty times its size, so only files that stay files get the larger limit.
        if (!whole) textSize += part.size
        if (textSize > limits.body) throw overLimit('body', limits)
        whole ??= part.bytes
        return whole
      }
      const text = (fallback?: string): string => {
        const declared = parseContentType(part.headers['content-type'] ?? '').parameters.charset
        if (filename === undefined) return decodeText(read(), declared ?? charset ?? 'utf-8')
        return decodeFile(read(), declared ?? fallback ?? charset)
      }
      const type = mediaType ?? 'application/octet-stream'
      const value =
        filename === undefined
          ? text()
          : new Upload(new File(content as Uint8Array<ArrayBuffer>[], unescapeName(filename), { type }), {
              bytes: read,
              text,
            })
      const key = unescapeName(name)
      const values = fields.get(key)
      if (values) values.push(value)
      else fields.set(key, [value])
    }
  } catch (cause) {
    if (cause instanceof HttpError) throw cause
    if (cause instanceof MaxPartsExceededError) throw overLimit('parts', limits)
    throw problem(400, `The multipart body is malformed: ${(cause as Error).message}.`)
  }
  return fields
}
