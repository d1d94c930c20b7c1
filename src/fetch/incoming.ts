import type { Incoming } from '../contracts/incoming.ts'
import { ignore } from '../http/awaitable.ts'
import { DRAIN_BYTES, DRAIN_MILLISECONDS, plainAddress } from '../http/connection.ts'
import { isValidHost } from '../http/host.ts'
import { collect, pullStream } from '../http/streams.ts'

/** The second argument of `fetch`: Bun's server, Deno's connection, a Worker's bindings, or a host's own context. */
interface Runtime {
  requestIP?(request: Request): { address: string } | null
  timeout?(request: Request, seconds: number): void
  remoteAddr?: { hostname?: string }
}

/** Cloudflare's edge names its data centre; a workerd of one's own names the peer, with its port. */
type WorkerRequest = Request & { cf?: { colo?: string; clientIp?: string } }

/** A request from a runtime with the Fetch API. What differs between those runtimes is here. */
export class FetchIncoming implements Incoming {
  readonly request: WorkerRequest
  readonly context: readonly unknown[]
  readonly method: string
  readonly target: string
  taken: Incoming['taken'] = undefined
  /** The request's signal no longer speaks of the client: Deno fires it as soon as the 101 has left. */
  upgraded = false
  readonly #connection: Runtime | undefined
  readonly #origin: string
  readonly #headers: Headers
  #address: string | undefined
  #readWhole = false
  #release: (() => void) | undefined = undefined

  constructor(request: Request, context: readonly unknown[]) {
    const { url } = request
    const fragment = url.indexOf('#')
    const pathStart = url[0] === '/' ? 0 : url.indexOf('/', 8)
    const second = context[0] as Runtime | undefined
    this.request = request
    this.context = context
    this.method = request.method
    this.target = url.slice(pathStart, fragment < 0 ? undefined : fragment)
    this.#origin = url.slice(0, pathStart)
    if (second?.requestIP || second?.remoteAddr) this.#connection = second
    // Deno refuses to give these once the request has been upgraded.
    this.#address = this.#connection?.remoteAddr?.hostname
    this.#headers = this.#address && request.headers.has('upgrade') ? new Headers(request.headers) : request.headers
  }

  /** A Worker passes a third argument. With none, the second may be bindings or a host's context, so it hides nothing. */
  get bindings(): object | undefined {
    const [second, third] = this.context as (object | undefined)[]
    if (this.#connection) return undefined
    return third ? second : second && Object.assign(Object.create({ ...globalThis.process?.env }), second)
  }

  origin(): string {
    return (isValidHost(this.header('host')) && this.#origin) || 'http://localhost'
  }

  clientAddress(): string | undefined {
    const { request } = this
    // Only the edge overwrites this header. Anywhere else it is the client's own word.
    this.#address ??= request.cf?.colo
      ? this.header('cf-connecting-ip')
      : (this.#connection?.requestIP?.(request)?.address ?? request.cf?.clientIp?.replace(/^\[|]?:\d+$/g, ''))
    return plainAddress(this.#address)
  }

  header(name: string): string | undefined {
    return this.#headers.get(name) ?? undefined
  }

  headers(): Iterable<[string, string]> {
    return this.#headers
  }

  stream(): ReadableStream<Uint8Array> {
    const reader = this.request.body?.getReader()
    // Cancelling would leave nothing to drain.
    return pullStream(
      async () => (await reader?.read())?.value,
      () => reader?.releaseLock(),
    )
  }

  read(limit: number): Promise<Uint8Array | ArrayBuffer | undefined> {
    // A runtime holds a body to its declared length. Any other has to be counted as it comes.
    const isBounded = Number(this.header('content-length')) <= limit && !this.header('transfer-encoding')
    if (!isBounded) return collect(this.stream(), limit)
    this.#readWhole = true
    // `text()` is cheaper, but turns invalid bytes into U+FFFD without a word.
    return this.request.arrayBuffer()
  }

  onDisconnect(listener: () => void): void {
    const { signal } = this.request
    const left = (): unknown => this.upgraded || listener()
    if (signal.aborted) left()
    else signal.addEventListener('abort', left)
  }

  waitUntil(work: Promise<unknown>): void {
    // A Worker has it on the third argument, Netlify and Vercel on the second, srvx on the request. It must stay bound.
    const context = (this.context[1] ?? this.context[0] ?? this.request) as { waitUntil?(work: Promise<unknown>): void }
    context.waitUntil?.(work)
  }

  /**
   * Keeps a request that has to wait alive until `release`. When a client leaves, workerd drops all that is pending,
   * and Bun cuts a silence. The default is the most seconds that Bun can count; 0 is no bound.
   */
  hold(silence = 255): void {
    this.#connection?.timeout?.(this.request, silence)
    if (!this.#release) this.waitUntil(new Promise<void>((resolve) => (this.#release = resolve)))
  }

  release(): void {
    this.#release?.()
  }

  /** Drops an unread body. With no edge in front, workerd would reset the connection and lose the answer. */
  drain(): Promise<void> | undefined {
    const { request } = this
    // Asking for `body` makes a stream, so that comes last.
    if (
      this.#connection ||
      !this.context[0] ||
      this.#readWhole ||
      request.body?.locked !== false ||
      !request.cf?.clientIp
    )
      return undefined
    let dropped = 0
    const write = (chunk: Uint8Array): void => {
      dropped += chunk.length
      if (dropped > DRAIN_BYTES) throw dropped
    }
    const signal = AbortSignal.timeout(DRAIN_MILLISECONDS)
    return request.body.pipeTo(new WritableStream({ write }), { signal }).catch(ignore)
  }
}
