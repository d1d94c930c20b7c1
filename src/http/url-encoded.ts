import { type HttpError, problem } from './http-error.ts'
import { type Limits, overLimit } from './limits.ts'

const decodeUtf8 = (text: string): string => (text.includes('%') ? decodeURIComponent(text) : text)

/** What a map of fields by name does not show. */
export interface FieldNotes<Value> {
  /** The names of the fields that could not be decoded. */
  broken?: string[] | undefined
  /** The fields with keys such as `items[][name]`, whose order tells which item each is of. */
  unnumbered?: [key: string, value: Value][] | undefined
}

export const brokenEscape = (name: string): HttpError =>
  problem(400, `The field "${name.slice(0, 80)}" has a percent-escape that is broken or not valid in its charset.`)

export function addField<Value>(
  fields: Map<string, Value[]>,
  name: string,
  value: Value,
  notes?: FieldNotes<Value>,
): void {
  const values = fields.get(name)
  if (values) values.push(value)
  else fields.set(name, [value])
  if (notes && name.length > 4 && /\[\][.[]/.test(name)) {
    notes.unnumbered ??= []
    notes.unnumbered.push([name, value])
  }
}

/**
 * Reads a query string or a URL-encoded form. Unlike `URLSearchParams` it stops at the field limit, and never
 * puts U+FFFD for a broken escape: such a field goes into `notes`, or without them is refused.
 */
export function parseUrlEncoded(
  text: string,
  limits: Limits,
  decode = decodeUtf8,
  notes?: FieldNotes<string>,
): Map<string, string[]> {
  const fields = new Map<string, string[]>()
  const spaced = text.includes('+') ? text.replaceAll('+', ' ') : text
  for (let start = 0, end = 0, count = 0; start < spaced.length; start = end + 1) {
    end = spaced.indexOf('&', start)
    if (end < 0) end = spaced.length
    if (end === start) continue
    if (++count > limits.fields) throw overLimit('fields', limits)
    const pair = spaced.slice(start, end)
    const equals = pair.indexOf('=')
    let name = equals < 0 ? pair : pair.slice(0, equals)
    try {
      name = decode(name)
      addField(fields, name, equals < 0 ? '' : decode(pair.slice(equals + 1)), notes)
    } catch {
      if (!notes) throw brokenEscape(name)
      notes.broken ??= []
      notes.broken.push(name)
    }
  }
  return fields
}
