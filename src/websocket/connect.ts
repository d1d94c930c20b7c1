import type { Connection, ConnectOptions } from '../client/index.ts'
import { connectionOver } from './connection.ts'
import type { StandardSocket } from './wire.ts'

type Standard = new (url: string, protocolsOrOptions?: unknown) => StandardSocket

async function create(url: string, { headers, protocols = [] }: ConnectOptions): Promise<StandardSocket> {
  const { WebSocket, location } = globalThis as { WebSocket?: Standard; location?: { href: string } }
  const address = new URL(url, URL.canParse?.(url) ? undefined : location?.href).href.replace(/^http/, 'ws')
  // Node has had one of its own since 22.
  if (!WebSocket) return new (await import('ws')).WebSocket(address, [...protocols], { headers }) as StandardSocket
  try {
    return new WebSocket(address, { protocols, headers })
  } catch {
    // A browser takes no headers. It sends its cookies.
    return new WebSocket(address, protocols)
  }
}

/**
 * Opens a WebSocket, in a browser or on a server. Give it to `createClient`, whose `connect` then has a route's types.
 * @example
 * const api = createClient<typeof app>('https://api.example.com', { connect })
 * const socket = await api.connect('/echo')
 */
export async function connect(url: string, options: ConnectOptions = {}): Promise<Connection> {
  options.signal?.throwIfAborted()
  const socket = await create(url, options)
  const connection = connectionOver(socket, options)
  await new Promise((resolve, reject) => {
    socket.addEventListener('open', resolve)
    // The query may hold a token.
    socket.addEventListener('error', ({ message }) => {
      const failure = `The WebSocket at ${url.replace(/\?.*/, '')} did not open${message ? `: ${message}` : ''}`
      reject(options.signal?.aborted ? options.signal.reason : new Error(failure))
    })
  })
  return connection
}
