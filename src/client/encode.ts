/** What a request carries, before it is encoded. */
export interface Contents {
  query?: object | undefined
  headers?: object | undefined
  json?: unknown
  form?: object | undefined
  body?: unknown
}

/** A request in the terms that every `fetch` takes: no class that undici and Node each have their own of. */
export interface Encoded {
  /** With its `?`, or empty. */
  search: string
  headers: Record<string, string>
  body: unknown
}

/** A value as the binder reads it. Commas join a list, in a path or a header. */
function text(value: unknown, comma = ','): string {
  if (value instanceof Date) return value.toISOString()
  if (isList(value)) return [...value].map((item) => text(item)).join(comma)
  // Past 2^53 a number prints rounded digits, which the binder refuses.
  return `${Number.isInteger(value) ? BigInt(value as number) : (value ?? '')}`
}

const isList = (value: unknown): value is Iterable<unknown> => Array.isArray(value) || value instanceof Set

const isNested = (value: unknown): value is object =>
  typeof value === 'object' && !!value && !(value instanceof Date || value instanceof Blob)

/** What stands for a value that JSON does not have. */
function plain(value: unknown): unknown {
  if (value instanceof Map) return Object.fromEntries(value)
  return value instanceof Set ? [...value] : typeof value === 'bigint' ? `${value}` : value
}

/** Flat fields. Brackets keep a dot in a key as text, and a lone blank stands for an empty list. */
function fields(given: unknown, key = ''): [string, string | Blob][] {
  const value = plain(given)
  if (value === undefined) return []
  if (!isNested(value)) return [[key, value instanceof Blob ? value : text(value)]]
  if (Array.isArray(value)) {
    if (!value.length) return [[key, '']]
    if (value.every((item) => !isNested(item) && text(item))) return value.flatMap((item) => fields(item, key))
  }
  return Object.entries(value).flatMap(([name, item]) => fields(item, key ? `${key}[${name}]` : name))
}

const urlEncoded = (pairs: [string, unknown][]): string => `${new URLSearchParams(pairs as [string, string][])}`

/** Puts values into a pattern. `*` is filled by the value of that name. */
export const fillPath = (pattern: string, params: Record<string, unknown> = {}): string =>
  pattern.replace(/\\:|([/.]?)(?::([A-Za-z_]\w*)([+?]?)|\*)/g, (all, lead: string, name = '*', mark = '*') => {
    if (all === '\\:') return ':'
    const value = text(Object.hasOwn(params, name) ? params[name] : '')
    if (!value && (mark === '?' || mark === '*')) return ''
    const segments = mark === '+' || mark === '*' ? value.split('/') : [value]
    // No escape keeps `fetch` from resolving a dot segment, so the request would reach another route.
    if (!segments[0] || segments.some((segment) => /^\.\.?$/.test(segment))) {
      throw new TypeError(`${pattern} cannot take "${value}" for ${name}`)
    }
    return lead + segments.map(encodeURIComponent).join('/')
  })

/** Encodes a request. Its own headers win over the `shared` ones, which win over JSON's type, but not over a form's. */
export async function encode({ query, headers, json, form, body }: Contents, ...shared: unknown[]): Promise<Encoded> {
  const lines: Record<string, string> = {}
  const addLines = (given: unknown): void => {
    for (const [name, value] of given instanceof Headers ? given : Object.entries(given ?? {})) {
      if (value !== undefined) lines[name.toLowerCase()] = text(value, ', ')
    }
  }
  if (json !== undefined) {
    lines['content-type'] = 'application/json'
    body = JSON.stringify(json, (_key, value) => plain(value))
  }
  shared.forEach(addLines)
  if (form) {
    const pairs = fields(form)
    if (pairs.some(([, value]) => value instanceof Blob)) {
      body = new FormData()
      for (const [name, value] of pairs) (body as FormData).append(name, value)
    } else {
      lines['content-type'] = 'application/x-www-form-urlencoded'
      body = urlEncoded(pairs)
    }
  }
  addLines(headers)
  // Only this type has the boundary.
  if (body instanceof FormData) {
    const written = new Response(body)
    lines['content-type'] = `${written.headers.get('content-type')}`
    body = await written.blob()
  }
  const search = urlEncoded(fields(query))
  return { search: search && `?${search}`, headers: lines, body }
}
