import { createApp } from '../app.ts'
import { encode } from '../client/encode.ts'
import type { Connection, ConnectOptions } from '../client/socket-types.ts'
import type { App } from '../contracts/app.ts'
import type { Extensions } from '../contracts/extension.ts'
import { filter } from '../extensions/filter.ts'
import { checkOptions } from '../http/options.ts'
import { isStream } from '../http/streams.ts'
import { UsageError } from '../http/usage-error.ts'
import { compositionOf } from '../wiring/composed.ts'
import { Browser, read } from './browser.ts'
import type { Cookies } from './cookie-jar.ts'
import { Probe } from './probe.ts'
import { type PendingResponse, pending } from './response.ts'
import { type Sent, type Transport, transports } from './transports.ts'

/** The options of `testClient`. */
export interface TestClientOptions {
  /** Added after the app's own `use`, so a `provide` or a `catches` here wins. */
  use?: readonly Extensions[]
  /** `'socket'` serves the app on a free loopback port, and sends through undici. Default `'memory'`. */
  transport?: 'memory' | 'socket'
  /** Follows redirects within the app. Default false. */
  follow?: boolean
  /** Sent with every request. */
  headers?: Record<string, string>
  /** Where the app believes it is, on either transport. Default `http://localhost`. */
  origin?: string
}

/** One request of a test. */
export interface TestRequest {
  /** Encoded as the binder reads it, lists and nested objects included. */
  query?: Record<string, unknown>
  headers?: Record<string, string | undefined> | Headers
  json?: unknown
  /** URL-encoded, or multipart if it holds a file. */
  form?: Record<string, unknown>
  /** Sent as it is. */
  body?: RequestInit['body']
  follow?: boolean
  signal?: AbortSignal
}

type Method = 'get' | 'post' | 'put' | 'patch' | 'delete' | 'head' | 'options'

/** Sends requests to its own copy of an app. A response arrives whole, after the `complete` hooks have run. */
export interface TestClient extends Record<Method, (path: string, request?: TestRequest) => PendingResponse> {
  /** For any other method. */
  request(method: string, path: string, request?: TestRequest): PendingResponse
  /** Gives the `Response` unread: for endless streams, and for the typed client. It shares the cookies. */
  readonly fetch: (input: string | URL | Request, init?: RequestInit) => Promise<Response>
  /** Opens a WebSocket, with the cookies; also for the typed client. A refusal rejects, with its `status`. */
  readonly connect: (path: string, options?: ConnectOptions) => Promise<Connection>
  readonly origin: string
  readonly cookies: Cookies
  /** The unexpected errors so far, those of hooks and background work too. */
  readonly errors: readonly unknown[]
  /** Another client of the same running app, with cookies of its own. */
  visitor(options?: Pick<TestClientOptions, 'headers' | 'follow'>): TestClient
  /** Waits for the work given to `waitUntil`. */
  settled(): Promise<void>
  /** Stops the server, if any, and disposes of the services. */
  close(): Promise<void>
  [Symbol.asyncDispose](): Promise<void>
}

function locate(target: string, origin: string): URL {
  // Joined as text, as `//name` is a path here and not a host.
  const full = target.startsWith('/') ? origin + target : target
  if (URL.canParse(full) && new URL(full).origin === origin) return new URL(full)
  throw new UsageError('bad-option', `A test client only reaches its app. Give a path such as /user/1, not ${target}`)
}

async function prepare(method: string, url: URL, request: TestRequest, shared: object | undefined): Promise<Sent> {
  checkOptions('A test request', request, 'query', 'headers', 'json', 'form', 'body', 'follow', 'signal')
  if (request.body && Object.getPrototypeOf(request.body) === Object.prototype) {
    throw new UsageError('bad-option', 'body is sent as it is. For an object, use { json } or { form }')
  }
  const { search, headers, body } = await encode(request, shared)
  if (search) url.search += url.search ? `&${search.slice(1)}` : search
  const sent = { method: method.toUpperCase(), url, headers, signal: request.signal }
  if (body === undefined || body === null || isStream(body)) return { ...sent, body: body ?? undefined }
  // `encode` has passed on what a Response takes, which knows each kind's bytes and type.
  const written = new Response(body as string)
  const type = written.headers.get('content-type')
  if (type) headers['content-type'] ??= type
  return { ...sent, body: new Uint8Array(await written.arrayBuffer()) }
}

/**
 * A client for tests. It makes its own copy of the app, with fresh services, and starts it at the first request.
 * @example
 * const client = testClient(app, { use: [provide(users, () => new UserStore([ada]))] })
 * await client.get('/user/1').expect(200, { id: 1, ...ada })
 */
export function testClient(app: App, options: TestClientOptions = {}): TestClient {
  checkOptions('testClient()', options, 'use', 'transport', 'follow', 'headers', 'origin')
  const { use = [], transport = 'memory' } = options
  if (!Object.hasOwn(transports, transport)) {
    throw new UsageError('bad-option', `testClient's transport is 'memory' or 'socket', not ${transport}`)
  }
  const { origin } = new URL(options.origin ?? 'http://localhost')
  const declared = compositionOf(app).options
  const probe = new Probe()
  const errors: unknown[] = []
  // The socket speaks plain HTTP, whatever the origin says.
  const asIfSecure = filter((exchange, next) => {
    exchange.origin = exchange.origin.replace(/^http:/, 'https:')
    return next()
  })
  const copy = createApp({
    ...declared,
    use: [probe.filter, origin.startsWith('https:') ? asIfSecure : [], declared.use ?? [], use],
    onError(error, exchange) {
      errors.push(error)
      return declared.onError?.(error, exchange)
    },
  })

  let opened: Promise<Transport> | undefined
  let closed: Promise<void> | undefined
  const open = (): Promise<Transport> => {
    if (closed) throw new UsageError('bad-option', 'This test client has been closed. Make another with testClient()')
    opened ??= transports[transport](copy, () => probe.settled())
    return opened
  }
  const close = (): Promise<void> => {
    // A failed start has been reported to the request that caused it.
    closed ??= Promise.resolve(opened?.catch(() => undefined)).then((running) => running?.close())
    return closed
  }

  const visitor: TestClient['visitor'] = (own) => {
    const browser = new Browser(open, probe)
    const headers = { ...options.headers, ...own?.headers }
    const follows = own?.follow ?? options.follow ?? false
    const visit = async (method: string, target: string, request: TestRequest = {}) =>
      browser.visit(await prepare(method, locate(target, origin), request, headers), request.follow ?? follows)
    const request: TestClient['request'] = (...args) => pending(visit(...args).then(read))
    return {
      get: (...args) => request('GET', ...args),
      post: (...args) => request('POST', ...args),
      put: (...args) => request('PUT', ...args),
      patch: (...args) => request('PATCH', ...args),
      delete: (...args) => request('DELETE', ...args),
      head: (...args) => request('HEAD', ...args),
      options: (...args) => request('OPTIONS', ...args),
      request,
      async fetch(input, init) {
        const given = new Request(input instanceof Request ? input : locate(`${input}`, origin), init)
        const { response } = await visit(given.method, given.url, {
          headers: given.headers,
          body: given.body && (isStream(init?.body) ? given.body : await given.arrayBuffer()),
          signal: init?.signal ?? (input instanceof Request ? input.signal : undefined),
          follow: init?.redirect && init.redirect === 'follow',
        })
        return response
      },
      async connect(target, own = {}) {
        const request = { headers: own.headers, signal: own.signal }
        return browser.connect(await prepare('GET', locate(target, origin), request, headers), own)
      },
      origin,
      cookies: browser.cookies,
      errors,
      visitor,
      settled: () => probe.settled(),
      close,
      [Symbol.asyncDispose]: close,
    }
  }
  return visitor()
}
