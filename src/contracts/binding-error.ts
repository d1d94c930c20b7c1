import { HttpError } from '../http/http-error.ts'
import type { Source } from './resolver.ts'

/** Where in a file a value stands. */
export interface Place {
  /** Such as `Row 3, column B (Price)`. A message starts with it. */
  label: string
  /** The row or the line, from 1. */
  row?: number
  /** As a spreadsheet names it, such as `B`. */
  column?: string
  heading?: string
}

/** One rejected value. */
export interface BindingIssue {
  in: Source
  /** Such as `items[0].qty`; `''` for the source as a whole. */
  path: string
  message: string
  /** For a page that words or lays out errors itself; `reason` is the message without the label. It stays out of the reply. */
  place?: Place & { reason: string }
}

/**
 * The 400 for input that does not fit its schemas, from all sources at once.
 * @example
 * catches(BindingError, (error) => reply({ invalid: error.errors.map(({ path }) => path) }, { status: 422 }))
 */
export class BindingError extends HttpError {
  readonly errors: readonly BindingIssue[]
  /** The text that was sent, by path. It is for showing a form again, and stays out of the reply. */
  declare readonly input: Readonly<Record<string, string>>

  constructor(errors: readonly BindingIssue[], input: Readonly<Record<string, string>> = {}) {
    const [first] = errors
    const more = errors.length > 1 ? ` (and ${errors.length - 1} more)` : ''
    super(400, first && `Invalid ${first.in}${first.path && ` "${first.path}"`}: ${first.message}${more}`, {
      extra: { errors: errors.map(({ place, ...sent }) => sent) },
    })
    this.errors = errors
    // Not enumerable, so that logging the error does not log a password.
    Object.defineProperty(this, 'input', { value: input })
  }
}
