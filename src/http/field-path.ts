/** The keys that lead to a value inside another. */
export type Path = readonly PropertyKey[]

/** `items[0].qty` */
export const formatPath = (path: Path): string =>
  path.reduce<string>(
    (text, key) => (typeof key === 'number' ? `${text}[${key}]` : `${text}${text && '.'}${String(key)}`),
    '',
  )

/** The steps of `a.b`, `a[b]`, `items[0].qty` or `tags[]`. A dot between brackets is text. */
export const splitKey = (key: string): string[] =>
  /[.[]/.test(key) ? Array.from(key.matchAll(/\[([^[\]]+)\]|[^.[\]]+/g), (match) => match[1] ?? match[0]) : [key]
