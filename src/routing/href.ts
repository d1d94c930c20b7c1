import { unlessPromise } from '../http/unawaited.ts'
import { UsageError } from '../http/usage-error.ts'
import type { VariablesOf } from './builder-types.ts'

type Value = string | number | bigint | boolean | Date
type OptionalOf<Path extends string, Name = VariablesOf<Path>> = Name extends string
  ? Path extends `${string}:${Name}?${string}`
    ? Name
    : never
  : never
type Params<Path extends string> = Record<Exclude<VariablesOf<Path>, OptionalOf<Path>>, Value> &
  Partial<Record<OptionalOf<Path>, Value>>
type Query = Record<string, Value | readonly Value[] | null | undefined>

function text(value: Value): string {
  if (value instanceof Date) return value.toISOString()
  if (typeof value !== 'number') return `${unlessPromise('A value for href()', value)}`.toWellFormed()
  // Binding takes decimal notation only, and an integer's exact digits.
  if (Number.isInteger(value)) return `${BigInt(value)}`
  return `${value}`.includes('e') ? value.toLocaleString('en', { maximumSignificantDigits: 21 }) : `${value}`
}

/**
 * Builds a URL from a pattern. Values are escaped, and absent query values left out.
 * @example
 * href('/user/:id', { id: 7 }, { tab: 'posts' }) // '/user/7?tab=posts'
 */
export function href<const Path extends string>(
  pattern: Path,
  ...[params, query]: [VariablesOf<Path>] extends [never]
    ? [params?: Record<string, `The path ${Path} has no variables`>, query?: Query]
    : [params: Params<Path>, query?: Query]
): string {
  const values = new Map(Object.entries<Value | undefined>(params ?? {}))
  const path = pattern
    .replace(/\/?\*/g, '')
    .replace(/\\:|([/.]?):([A-Za-z_]\w*)([+?]?)/g, (all, lead: string, name: string, mark: string) => {
      if (all === '\\:') return ':'
      const value = text(values.get(name) ?? '')
      if (!value && mark === '?') return ''
      const segments = mark === '+' ? value.split('/') : [value]
      // No escape keeps a client from resolving a dot segment, so the link would lead elsewhere.
      if (!segments[0] || segments.some((segment) => segment === '.' || segment === '..')) {
        throw new UsageError('bad-option', `href('${pattern}') cannot put "${value}" in :${name}`)
      }
      return lead + segments.map(encodeURIComponent).join('/')
    })
  const search = Object.entries(query ?? {})
    .flatMap(([name, value]) =>
      [value ?? []].flat().map((item) => `${encodeURIComponent(name)}=${encodeURIComponent(text(item))}`),
    )
    .join('&')
  return (path || '/') + (search && `?${search}`)
}
