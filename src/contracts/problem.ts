import type { HttpError } from '../http/http-error.ts'

/** What a problem type makes. `extra` holds the members that its schema gave. */
export interface Problem<Status extends number = number, Kind extends string = string, Members = unknown>
  extends HttpError {
  readonly status: Status
  /** The name of its type. */
  readonly kind: Kind
  readonly extra: Members & Record<string, unknown>
  // biome-ignore lint/suspicious/noExplicitAny: with a string here, the compiler would merge `OutOfStock() | problem(404)` into HttpError
  name: any
  /** For the compiler; never present. */
  readonly '~members'?: Members
}
