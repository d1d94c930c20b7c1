export type { DataOf, Json, ReceivedEvent } from './arrival-types.ts'
export { type CallOptions, type Client, type ClientOptions, createClient } from './client.ts'
// `Failure` takes the failures of every route. A call's own type keeps that short name in the compiler's messages.
export type {
  AnyFailure as Failure,
  DeclaredFailure,
  Failure as OtherFailure,
  FailuresOf,
  Outcome,
  Success,
} from './outcome-types.ts'
export type { HeaderValues, RequestOf, Sendable } from './request-types.ts'
export type { Connection, ConnectionOf, ConnectOptions, SocketOptionsOf } from './socket-types.ts'
