/** Headers as plain data. A list becomes several lines, which `set-cookie` needs. */
export type HeaderRecord = Record<string, string | string[]>

const validName = /^[\w!#$%&'*+.^`|~-]+$/
const invalidValue = /[^\t -~\x80-\xff]/

/** Whether a value is a token of RFC 9110, as the names of methods, headers and schemes are. */
export const isToken = (text: unknown): boolean => typeof text === 'string' && validName.test(text)

/** Adds `source` to `target` under lower-case names. Cookies and `Vary` add up; others replace. */
export function mergeHeaders(target: HeaderRecord, source: HeaderRecord | undefined): void {
  for (const given in source) {
    const name = given.toLowerCase()
    const value = source[given]
    if (value === undefined) continue
    if (!validName.test(name) || invalidValue.test(`${value}`)) {
      throw new TypeError(`The header ${JSON.stringify(given)} has a character that HTTP forbids`)
    }
    if (name === 'set-cookie') target[name] = [target[name] ?? [], value].flat()
    else if (name === 'vary' && target.vary)
      target.vary = [...new Set(`${target.vary},${value}`.split(/, */))].join(', ')
    else target[name] = value
  }
}

/** Looks a header up in a record whose names may have any case. */
export function findHeader(headers: HeaderRecord | undefined, name: string): string | undefined {
  for (const given in headers) if (given.toLowerCase() === name) return headers[given]?.toString()
  return undefined
}

/** The items of a comma-separated header. A comma between quotes is text. */
export const splitList = (header: string): string[] =>
  (header.match(/(?:"[^"]*"|[^,])+/g) ?? []).map((item) => item.trim()).filter(Boolean)
