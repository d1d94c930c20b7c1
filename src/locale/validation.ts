import type { Fault, ValidationMessages } from '../index.ts'

/** One language's wording of binding errors. One of zod's locales, such as `zhCN()`, fits as it is. */
export interface ValidationWording {
  /** Words what a zod schema rejects. */
  localeError?: ValidationMessages['schema']
  /** Words what fails before a schema sees it, such as `required`. What is left out comes from `localeError`. */
  faults?: Readonly<Partial<Record<Fault, string>>>
}

const expectedTypes: Partial<Record<Fault, string>> = {
  number: 'number',
  bigint: 'bigint',
  boolean: 'boolean',
  date: 'date',
  file: 'file',
}

/** The nearest thing that a zod locale can say of a fault. For a `custom` issue, each says "Invalid input". */
function borrow(fault: Fault, localeError: ValidationWording['localeError']): string | undefined {
  const expected = expectedTypes[fault]
  const worded = localeError?.(expected ? { code: 'invalid_type', expected, input: '' } : { code: 'custom' })
  return typeof worded === 'string' ? worded : worded?.message
}

/** The wording for one request. `onUse` is called when an error is worded, and so depends on the language. */
export function wordingFor(tag: string, wording: ValidationWording | undefined, onUse: () => void): ValidationMessages {
  const { localeError, faults } = wording ?? {}
  const english = /^en\b/.test(tag)
  return {
    schema(issue) {
      onUse()
      return localeError?.(issue)
    },
    fault(fault) {
      onUse()
      return faults?.[fault] ?? (english ? undefined : borrow(fault, localeError))
    },
  }
}
