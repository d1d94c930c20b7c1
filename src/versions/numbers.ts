import { UsageError } from '../index.ts'

/** A version as it was written, and what it is compared by. */
export interface VersionNumber {
  /** Without a `+`. */
  readonly name: string
  /** Equal for `1`, `1.0` and `v1.0.0`. Two keys compare as their versions do. */
  readonly key: string
}

/** Reads `major.minor.patch`. Leading letters are skipped, and a missing number is 0. */
export function parseVersion(name: string): VersionNumber | undefined {
  const found = /^[a-z]*(\d{1,9})(?:\.(\d{1,9}))?(?:\.(\d{1,9}))?$/i.exec(name)
  if (!found) return undefined
  const [, ...numbers] = found
  return { name, key: numbers.map((digits = '') => digits.padStart(9, '0')).join('.') }
}

/** A version that the program gave. `owner` is for the message. */
export function declaredVersion(owner: string, name: unknown): VersionNumber {
  const parsed = typeof name === 'string' && parseVersion(name)
  if (parsed) return parsed
  throw new UsageError('bad-option', `${owner} takes a version as text, such as '1.2', not ${JSON.stringify(name)}`)
}

export const compareKeys = (a: string, b: string): number => Number(a > b) - Number(a < b)
