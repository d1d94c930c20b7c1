import { once } from 'node:events'
import { lstat, unlink } from 'node:fs/promises'
import { type AddressInfo, connect, type Server } from 'node:net'
import { UsageError } from '../http/usage-error.ts'

/** Where a server listens: on a Unix socket if it has a path, else on a port. */
export interface Address {
  port: number
  hostname: string | undefined
  path: string | undefined
}

/** What `sun_path` holds. Node would cut a longer path short, and listen on another file. */
const LONGEST_PATH = process.platform === 'linux' ? 107 : 103

const refuse = (message: string): UsageError => new UsageError('bad-option', message)

/** Checks the options that say where to listen, and fills in the default. */
export function addressOf({ port: given, hostname, path }: { [K in keyof Address]?: Address[K] | undefined }): Address {
  if (path !== undefined) {
    if (given !== undefined || hostname !== undefined)
      throw refuse('serve takes a path or a port and hostname, not both')
    if (typeof path !== 'string' || !path || Buffer.byteLength(path) > LONGEST_PATH)
      throw refuse(`A Unix socket's path has 1 to ${LONGEST_PATH} bytes, but path is ${JSON.stringify(path)}`)
    return { port: 0, hostname, path }
  }
  const port = given === undefined ? Number(process.env.PORT || 3000) : given
  if (Number.isInteger(port) && port >= 0 && port <= 65_535) return { port, hostname, path }
  const fault = given === undefined ? `PORT is "${process.env.PORT}"` : `port is ${JSON.stringify(port)}`
  throw refuse(`A port is a whole number from 0 to 65535, but ${fault}`)
}

/** Whether a path is a socket on which nobody listens, as a process that was killed leaves behind. */
async function isAbandoned(path: string): Promise<boolean> {
  if (!(await lstat(path).catch(() => undefined))?.isSocket()) return false
  const probe = connect(path)
  return once(probe, 'connect').then(
    () => !probe.destroy(),
    ({ code }) => code === 'ECONNREFUSED',
  )
}

function explain(error: NodeJS.ErrnoException, { port, path }: Address): Error {
  const reasons: Record<string, string> = {
    EADDRINUSE: 'is already in use',
    EACCES: path ? 'needs a folder that exists and may be written to' : 'needs more privileges',
  }
  const reason = reasons[error.code === 'ENOENT' ? 'EACCES' : (error.code ?? '')]
  if (!reason) return error
  const message = path
    ? `The socket ${path} ${reason}. Choose another with serve(app, { path }).`
    : `Port ${port} ${reason}. Choose another with PORT or serve(app, { port }).`
  // The stack would only show Node's internals.
  return Object.assign(new Error(message), { code: error.code, stack: `Error: ${message}` })
}

/** Starts to listen, and tells where. */
export async function listen(server: Server, address: Address, scheme: string): Promise<{ url: string; port: number }> {
  const { hostname, path } = address
  if (path && (await isAbandoned(path))) await unlink(path)
  try {
    await once(path ? server.listen({ path }) : server.listen(address.port, hostname), 'listening')
  } catch (error) {
    throw explain(error as NodeJS.ErrnoException, address)
  }
  if (path) return { url: `unix:${path}`, port: 0 }
  const { port } = server.address() as AddressInfo
  const isAny = !hostname || hostname === '0.0.0.0' || hostname === '::'
  const host = isAny ? 'localhost' : hostname.includes(':') ? `[${hostname}]` : hostname
  return { url: `${scheme}://${host}:${port}`, port }
}
