import type { Endpoint, Result, Schema } from '../index.ts'

type Plain = string | number | boolean | null | readonly Plain[] | { readonly [key: string]: Plain }
type Dropped = symbol | ((...args: never[]) => unknown)
type Item<T, Declared = false> = T extends undefined | Dropped ? null : Json<T, Declared>

/** A value after `JSON.stringify` and `JSON.parse`. `Declared` says that a schema has written its bigints, Sets and Maps. */
export type Json<T, Declared = false> = unknown extends T
  ? unknown
  : T extends Plain | undefined
    ? T
    : T extends { toJSON(): infer Written }
      ? Json<Written>
      : T extends Dropped
        ? never
        : T extends readonly unknown[]
          ? number extends T['length']
            ? Item<T[number], Declared>[]
            : { [Index in keyof T]: Item<T[Index], Declared> }
          : T extends bigint | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown> | RegExp
            ? Declared extends true
              ? Rewritten<T>
              : T extends bigint
                ? never
                : Record<string, never>
            : {
                [Key in keyof T as Key extends symbol ? never : T[Key] extends Dropped ? never : Key]: Json<
                  T[Key],
                  Declared
                >
              }

type Rewritten<T> = T extends bigint
  ? string
  : T extends ReadonlyMap<unknown, infer Value>
    ? { [key: string]: Json<Value, true> }
    : T extends ReadonlySet<infer Member>
      ? Item<Member, true>[]
      : Record<string, never>

/** One server-sent event. The wire does not say whether `data` is text or JSON, so the caller does. */
export interface ReceivedEvent<Name = string, Data = unknown> {
  event: Name
  /** The last id that the stream has sent, or `''`. */
  id: string
  data: string
  json(): Data
}

type NameOf<Event> = 'event' extends keyof Event
  ? Exclude<Event['event'], undefined> | (undefined extends Event['event'] ? 'message' : never)
  : 'message'

/** Text is sent as it is, so what `json()` makes of it is not known. */
type Parsed<Data, Declared> = Data extends string | bigint ? unknown : Json<Data, Declared>

type Received<Event, Output> = Event extends { data: infer Data }
  ? ReceivedEvent<
      NameOf<Event>,
      [Output] extends [never]
        ? Parsed<Data, false>
        : Output extends [AsyncIterable<{ data: infer Written }>]
          ? Parsed<Written, true>
          : never
    >
  : never

/** How these are read depends on a media type that no declaration shows. */
type Opaque = Response | ReadableStream | Blob | ArrayBuffer | ArrayBufferView | AsyncIterable<Uint8Array>

// biome-ignore lint/suspicious/noConfusingVoidType: the result of a handler with no return
type Nothing = undefined | void

type Body<T, Empty, Declared = false> = T extends Nothing
  ? Empty
  : T extends Opaque
    ? unknown
    : T extends AsyncIterable<infer Line>
      ? AsyncIterable<Item<Line, Declared>>
      : Json<T, Declared>

type Declared<Part> = Part extends { readonly '~returns': Schema<unknown, infer Output> } ? [Output] : never

/** `returns` rewrites every body but a `Response`. */
type Checked<T, Output, Empty> = [Output] extends [never]
  ? Body<T, Empty>
  : T extends Response
    ? unknown
    : Output extends [infer Value]
      ? Body<Value, Empty, true>
      : never

type Answered<Returned, Output, Empty> = Returned extends Result
  ? Returned extends Result<'reply', infer Inner>
    ? '~failed' extends keyof Returned
      ? never
      : Answered<Awaited<Inner>, Output, Empty>
    : Returned extends Result<'sse', { events: AsyncIterable<infer Event> }>
      ? AsyncIterable<Received<Event, Output>>
      : unknown
  : Returned extends Error
    ? // Data may have a name and a message too.
      'stack' extends keyof Returned
      ? never
      : Checked<Returned, Output, Empty>
    : Checked<Returned, Output, Empty>

/** A route's success as it arrives. `Empty` stands for no body. */
export type DataOf<Route, Empty> = Route extends Endpoint
  ? Answered<Awaited<Route['returned']>, Declared<Route['parts']>, Empty>
  : never
