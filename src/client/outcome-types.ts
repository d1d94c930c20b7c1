import type { BindingIssue, Endpoint, InputsOf, Problem, ProblemDetails } from '../index.ts'
import type { Json } from './arrival-types.ts'

/** A 2xx answer. */
export interface Success<Data> {
  ok: true
  status: number
  data: Data
  response: Response
}

/** Any other answer, of any route. It has no `data`, so a caller cannot overlook it. */
export interface AnyFailure {
  ok: false
  status: number
  /** The name of a problem type. */
  kind?: string | undefined
  /** The details, where the body is an RFC 9457 problem or an envelope. */
  problem: ProblemDetails | undefined
  /** The body, whatever its format. */
  error: unknown
  response: Response
}

/** A failure that is none of a route's problem types. A proxy can send one with any status. */
export interface Failure extends AnyFailure {
  kind?: undefined
  /** The details, where the body is an RFC 9457 problem or an envelope. The 400 for bad input has `errors`. */
  problem: (ProblemDetails & { errors?: BindingIssue[] }) | undefined
}

/** A failure that is one of a route's problem types. */
export interface DeclaredFailure<Status extends number, Kind extends string, Members> extends AnyFailure {
  status: Status
  kind: Kind
  problem: ProblemDetails & Members
}

type Declared<Made> = Made extends Problem
  ? 0 extends 1 & Made
    ? never
    : DeclaredFailure<Made['status'], Made['kind'], Json<Required<Made>['~members'], true>>
  : never

/** The problem types that a route's handler returns, and those that its parts bring. */
export type FailuresOf<Route> = Route extends Endpoint
  ? Declared<InputsOf<Route['parts']>> | Declared<Awaited<Route['returned']>>
  : never

/** What a call gives. Only a request that gets no readable answer rejects. */
export type Outcome<Data, Failed = AnyFailure> = Success<Data> | Failed
