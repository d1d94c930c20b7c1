/** A request as an adapter hands it to the dispatcher. Whatever differs between runtimes stays behind this. */
export interface Incoming {
  readonly method: string
  /** The path and query, as sent. */
  readonly target: string
  /** The `Request`, where the host gave one. */
  readonly request: Request | undefined
  /** What the host passed after the request, for a mounted app. */
  readonly context: readonly unknown[]
  /** What `env` reads in place of the process environment. */
  readonly bindings: object | undefined
  /** Whoever takes the body leaves here the way for a later reader to get it. */
  taken: (() => Promise<Uint8Array>) | undefined
  origin(): string
  clientAddress(): string | undefined
  /** By its lower-case name. */
  header(name: string): string | undefined
  headers(): Iterable<[string, string]>
  /** The body as it arrives. Only one of `stream` and `read` is called, once. */
  stream(): ReadableStream<Uint8Array>
  /** The whole body. It may stop, and give `undefined`, as soon as that is past `limit`. */
  read(limit: number): Promise<Uint8Array | ArrayBuffer | undefined>
  /** Calls back if the client leaves, or has left. */
  onDisconnect(listener: () => void): void
  /** Keeps the host alive for work that never rejects. */
  waitUntil(work: Promise<unknown>): void
}
