import type { Endpoint, Result } from '../index.ts'
import type { Json } from './arrival-types.ts'
import type { Sendable } from './request-types.ts'

/** A client's end of an open WebSocket. A loop over it ends when the socket closes, and leaving the loop closes it. */
export interface Connection<Sent = unknown, Received = unknown> extends AsyncIterableIterator<Received, undefined> {
  /** The subprotocol that was agreed on, if any. */
  readonly protocol: string | undefined
  /** How it closed: 1000 is a normal end, and 1006 a lost connection. It never rejects. */
  readonly closed: Promise<{ code: number; reason: string }>
  /** Text and bytes travel as they are, and anything else as JSON. It throws once the socket has closed. */
  send(message: Sent): void
  /** The code is 1000, or one from 3000 to 4999. */
  close(code?: number, reason?: string): void
}

/** What any `connect` takes. */
export interface ConnectOptions {
  /** A browser cannot send these. */
  headers?: Record<string, string> | undefined
  /** The subprotocols to offer. */
  protocols?: readonly string[] | undefined
  /** Gives text as it came, where it would be read as JSON. */
  text?: boolean | undefined
  /** Closes the socket. */
  signal?: AbortSignal | undefined
}

type Conversing = Result<'webSocket'>

type Declared<Route> = Route extends Endpoint ? Extract<Awaited<Route['returned']>, Conversing>['data'] : never

type Yielded<Data> = Data extends { converse: (...args: never[]) => infer Replies }
  ? Replies extends AsyncIterable<infer Message>
    ? Message
    : never
  : never

type Bytes = Uint8Array | ArrayBuffer
type Arrived<Message> = Message extends Bytes ? Uint8Array : Json<Message>
type ArrivedAsText<Message> = Message extends Bytes ? Uint8Array : Message extends string ? Message : string

type IsText<Route> = [Extract<Yielded<Declared<Route>>, string>] extends [never] ? false : true

/** What `connect` takes beside a route's inputs. The wire does not say whether text is JSON, so the call does. */
export type SocketOptionsOf<Route> = Pick<ConnectOptions, 'protocols' | 'signal'> &
  (IsText<Route> extends true ? { text: true } : { text?: never })

/** A route's socket, as a client sees it. */
export type ConnectionOf<Route> = Connection<
  Declared<Route> extends { schema: infer S } ? Sendable<S> : never,
  IsText<Route> extends true ? ArrivedAsText<Yielded<Declared<Route>>> : Arrived<Yielded<Declared<Route>>>
>
