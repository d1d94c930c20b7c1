import type { Enveloped, ProblemDetails, Result } from '../index.ts'
import type { DataOf } from './arrival-types.ts'
import { decode } from './decode.ts'
import { type Contents, encode, fillPath } from './encode.ts'
import type { Failure, FailuresOf, Outcome } from './outcome-types.ts'
import type { HeaderValues, RequestOf } from './request-types.ts'
import type { Connection, ConnectionOf, ConnectOptions, SocketOptionsOf } from './socket-types.ts'

/** The options of `createClient`. */
export interface ClientOptions {
  /** Default: the global one. It is called unbound, with a URL and plain options. */
  fetch?: (
    url: string,
    // biome-ignore lint/suspicious/noExplicitAny: Node, undici, the DOM and Workers each declare their own kinds of body and signal
    init: { method: string; headers: Record<string, string>; body?: any; signal?: any },
  ) => Promise<{ status: number }>
  /** For the client's `connect`: that of `springlet/websocket`, or a test client's. Others pay nothing for it. */
  connect?: (url: string, options: ConnectOptions) => Promise<Connection>
}

/** What any call takes, beside what its route declares. */
export interface CallOptions<Data> {
  signal?: AbortSignal | undefined
  /** Reads a success in place of the client, as `(response) => response.blob()` does. */
  read?: (response: Response) => Data
}

type Answering<Routes, Method> = Routes extends { method: Method | 'ALL'; path: infer Path }
  ? string extends Path
    ? never
    : Routes
  : never

type SocketRoutes<Routes> = Routes extends { returned: infer Returned }
  ? [Extract<Awaited<Returned>, Result<'webSocket'>>] extends [never]
    ? never
    : Routes
  : never

type ByPath<Routes> = { [Route in Routes as Route extends { path: infer Path extends string } ? Path : never]: Route }

/** The routes that answer a method, by path. The compiler would work out `keyof` afresh at every call. */
type Table<Routes> = {
  paths: Routes extends { path: infer Path } ? Path : never
  routes: ByPath<Routes>
}

type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'HEAD' | 'OPTIONS'

/** For the compiler alone: what a client knows. */
type Knowing = {
  readonly '~types': { given: unknown; empty: unknown } & Record<
    Method | 'sockets',
    { paths: unknown; routes: Record<string, unknown> }
  >
}

type RouteAt<Self extends Knowing, Verb extends Method, Path extends string> = Self['~types'][Verb]['routes'][Path]

type Arguments<Sent, Data> =
  Record<never, never> extends Sent ? [request?: Sent & CallOptions<Data>] : [request: Sent & CallOptions<Data>]

/**
 * `.get`, `.post` and the others: `(pattern, request?)`. It takes the routes from `this`: as a type argument,
 * all of them would be instantiated again at every call.
 */
type Caller<Verb extends Method> = <
  Self extends Knowing,
  Path extends Self['~types'][Verb]['paths'] & string,
  Read = never,
>(
  this: Self,
  pattern: Path,
  ...request: Arguments<RequestOf<RouteAt<Self, Verb, Path>, Self['~types']['given']>, Read>
) => Promise<
  Outcome<
    [Read] extends [never]
      ? Verb extends 'HEAD'
        ? undefined
        : DataOf<RouteAt<Self, Verb, Path>, Self['~types']['empty']>
      : Awaited<Read>,
    Failure | (Verb extends 'HEAD' ? never : FailuresOf<RouteAt<Self, Verb, Path>>)
  >
>

type Opening<Route, Given> = RequestOf<Route, Given> & SocketOptionsOf<Route>

type Connector = <Self extends Knowing, Path extends Self['~types']['sockets']['paths'] & string>(
  this: Self,
  pattern: Path,
  ...request: Optional<Opening<Self['~types']['sockets']['routes'][Path], Self['~types']['given']>>
) => Promise<ConnectionOf<Self['~types']['sockets']['routes'][Path]>>

type Optional<Sent> = Record<never, never> extends Sent ? [request?: Sent] : [request: Sent]

/** Calls an app's routes. `Given` names the headers and `:variables` that it sends; `Empty` is the data of an empty result. */
export interface Client<Routes, Given = never, Empty = undefined> {
  /** For the compiler; never present. */
  readonly '~types': { given: Given; empty: Empty; sockets: Table<SocketRoutes<Answering<Routes, 'GET'>>> } & {
    [Verb in Method]: Table<Answering<Routes, Verb extends 'HEAD' ? Verb | 'GET' : Verb>>
  }
  readonly get: Caller<'GET'>
  readonly post: Caller<'POST'>
  readonly put: Caller<'PUT'>
  readonly patch: Caller<'PATCH'>
  readonly delete: Caller<'DELETE'>
  readonly head: Caller<'HEAD'>
  readonly options: Caller<'OPTIONS'>
  /** Opens a WebSocket route, and rejects if it is refused. It needs `createClient(url, { connect })`. */
  readonly connect: Connector
  /** A client that sends these headers with every call, so that no call has to. A function is asked each time. */
  withHeaders<Values extends HeaderValues>(
    headers: Values | (() => Values | Promise<Values>),
  ): Client<Routes, Given | Lowercase<keyof Values & string>, Empty>
  /** A client for routes under `envelope()`, which it takes off. `unwrap` undoes a custom `wrap`. */
  withEnvelope<Body>(unwrap?: (body: Body) => Omit<Enveloped, 'status'>): Client<Routes, Given, null>
}

type Unwrap = (body: unknown) => Omit<Enveloped, 'status'>
type Call = Contents & Omit<ConnectOptions, 'headers'> & CallOptions<unknown> & { params?: Record<string, unknown> }

function outcomeOf(response: Response, data: unknown, unwrap: Unwrap | undefined): Outcome<unknown> {
  let { ok, status } = response
  let problem: ProblemDetails | undefined
  const type = response.headers.get('content-type') ?? ''
  if (/problem\+json/i.test(type)) problem = data as ProblemDetails
  else if (unwrap && data && /[/+]json/i.test(type)) {
    const { code, message, data: inner } = unwrap(data)
    if (code) {
      // Under `alwaysOk`, only the code can tell the status.
      if (ok && +code >= 400 && +code < 600) status = +code
      ok = false
      problem = { type: 'about:blank', ...(inner as object), title: message, detail: message, status, code }
    } else if (code === 0 && ok) data = inner
  }
  // A problem type's name is no URL, unlike `about:blank` and the types of other servers.
  const kind = /^[\w.-]+$/.exec(problem?.type ?? '')?.[0]
  return ok ? { ok, status, data, response } : { ok, status, kind, problem, error: data, response }
}

function build(base: string, options: ClientOptions, shared: unknown[], unwrap?: Unwrap): object {
  const caller =
    (method: string) =>
    async (pattern: string, call: Call = {}): Promise<Outcome<unknown> | Connection> => {
      const { fetch: send = fetch } = options
      const { params, read, signal } = call
      const given = await Promise.all(shared.map((each) => (typeof each === 'function' ? each() : each)))
      // The types describe JSON, so that is asked for where a route offers a choice.
      const { search, ...encoded } = await encode(call, read ? {} : { accept: 'application/json, */*;q=0.9' }, ...given)
      const init = { ...encoded, method, signal, duplex: 'half' }
      signal?.throwIfAborted()
      const url = base + (fillPath(pattern, params) || '/') + search
      if (method === 'CONNECT') {
        if (!options.connect) throw new TypeError('Give createClient the connect of springlet/websocket')
        return options.connect(url, { ...call, ...init })
      }
      // Every runtime's Response has what is used of it here.
      const response = (await (send as Required<ClientOptions>['fetch'])(url, init)) as Response
      if (read && response.ok) return { ok: true, status: response.status, data: await read(response), response }
      return outcomeOf(response, method === 'HEAD' ? undefined : await decode(response), unwrap)
    }
  const methods = ['get', 'post', 'put', 'patch', 'delete', 'head', 'options', 'connect']
  return {
    ...Object.fromEntries(methods.map((name) => [name, caller(name.toUpperCase())])),
    withHeaders: (headers: unknown) => build(base, options, [...shared, headers], unwrap),
    withEnvelope: (given = ((body) => body) as Unwrap) => build(base, options, shared, given),
  }
}

/**
 * A client typed by an app's declarations. `baseUrl` stands before each route's full path, and is `''` for a page's
 * own origin.
 * @example
 * const api = createClient<typeof app>('https://api.example.com')
 * const found = await api.get('/user/:id', { params: { id: 1 } })
 * console.log(found.ok ? found.data.name : found.problem?.detail)
 */
export const createClient = <App extends { readonly '~routes'?: unknown }>(
  baseUrl: string | URL,
  options: ClientOptions = {},
): Client<NonNullable<App['~routes']>> =>
  // The routes' types exist only for the compiler.
  build(`${baseUrl}`.replace(/\/$/, ''), options, []) as never
