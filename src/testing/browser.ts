import type { Connection, ConnectOptions } from '../client/socket-types.ts'
import { isStream } from '../http/streams.ts'
import { UsageError } from '../http/usage-error.ts'
import { connectionOver } from '../websocket/connection.ts'
import { CookieJar } from './cookie-jar.ts'
import type { Probe, Watch } from './probe.ts'
import { TestResponse } from './response.ts'
import type { Sent, Transport } from './transports.ts'

/** A response whose body has not been read yet. */
export interface Arrival {
  request: Sent
  response: Response
  watch: Watch
  redirects: TestResponse[]
}

/** Reads the body, and waits for the `complete` hooks. */
export async function read({ request, response, watch, redirects }: Arrival): Promise<TestResponse> {
  const bytes = await response.arrayBuffer().catch(async (failure) => {
    request.signal?.throwIfAborted()
    const { error = failure } = await watch.observed()
    throw new Error(`The body of ${request.method} ${request.url.pathname} broke off: ${error}`, { cause: error })
  })
  return new TestResponse(request, response, new Uint8Array(bytes), await watch.observed(), redirects)
}

/** The request that a redirect asks for, by the Fetch standard. One to another origin is not followed. */
function redirected(request: Sent, { status, headers }: Response): Sent | undefined {
  const location = headers.get('location')
  if (location === null || ![301, 302, 303, 307, 308].includes(status)) return undefined
  const url = new URL(location, request.url)
  if (url.origin !== request.url.origin) return undefined
  const becomesGet = status === 303 ? request.method !== 'HEAD' : status < 303 && request.method === 'POST'
  if (!becomesGet) return isStream(request.body) ? undefined : { ...request, url }
  const kept = Object.entries(request.headers).filter(([name]) => !name.startsWith('content-'))
  return { ...request, url, method: 'GET', headers: Object.fromEntries(kept), body: undefined }
}

/** Does for one visitor what a browser does: keeps cookies and follows redirects. */
export class Browser {
  readonly cookies: CookieJar = new CookieJar()
  readonly #transport: () => Promise<Transport>
  readonly #probe: Probe

  constructor(transport: () => Promise<Transport>, probe: Probe) {
    this.#transport = transport
    this.#probe = probe
  }

  /** Opens a WebSocket. Its `closed` waits for the `complete` hooks. */
  async connect(given: Sent, options: ConnectOptions): Promise<Connection> {
    let connection = undefined as Connection | undefined
    const socket: Sent['socket'] = {
      protocols: options.protocols ?? [],
      opened(end) {
        connection = connectionOver(end, options)
      },
    }
    const arrival = await this.visit({ ...given, socket }, false)
    if (connection) {
      const { closed } = connection
      return Object.assign(connection, { closed: closed.then(arrival.watch.observed).then(() => closed) })
    }
    const response = await read(arrival)
    throw Object.assign(new Error(`The WebSocket did not open:\n${response}`), { status: response.status, response })
  }

  async visit(given: Sent, follow: boolean, redirects: TestResponse[] = []): Promise<Arrival> {
    const { url, body, signal } = given
    const transport = await this.#transport()
    signal?.throwIfAborted()
    const cookie = [given.headers.cookie ?? [], this.cookies.pairsFor(url)].flat().join('; ')
    const headers = {
      host: url.host,
      ...(body && (isStream(body) ? {} : { 'content-length': `${body.length}` })),
      ...given.headers,
      ...(cookie && { cookie }),
    }
    const watch = this.#probe.watch()
    const response = await transport.send({ ...given, headers: { ...headers, ...watch.headers } })
    this.cookies.receive(url, response.headers.getSetCookie())
    const arrival = { request: { ...given, headers }, response, watch, redirects }
    const next = follow && redirected(given, response)
    if (!next) return arrival
    const trail = [...redirects, await read(arrival)]
    if (trail.length <= 20) return this.visit(next, follow, trail)
    const paths = new Set(trail.map(({ path }) => path))
    throw new UsageError('forward-loop', `Redirects go round in a loop, through ${[...paths].join(', ')}`)
  }
}
