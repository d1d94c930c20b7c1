import { isHandshake } from '../http/handshake.ts'
import { isToken, mergeHeaders } from '../http/headers.ts'
import { isSameOrigin, type Origins, originTest } from '../http/origins.ts'
import { type Exchange, type HeaderRecord, type HttpError, problem } from '../index.ts'
import { isWorker } from './hosts/worker.ts'

const upgradeRequired = (detail: string, more?: HeaderRecord): HttpError =>
  problem(426, detail, { headers: { upgrade: 'websocket', ...more } })

/** Each host would refuse these in a way of its own, after the app had said yes. */
function faultOfForm(exchange: Exchange): HttpError | undefined {
  const header = (name: string): string | undefined => exchange.header(name)
  const asks = exchange.method === 'GET' && /^websocket$/i.test(header('upgrade') ?? '')
  // One Worker opens a socket to another with that header alone.
  if (asks && isWorker() && !header('sec-websocket-key')) return undefined
  if (!isHandshake(exchange.method, header))
    return upgradeRequired('This is a WebSocket. Open it with a WebSocket client.')
  if (header('sec-websocket-version') !== '13') {
    return upgradeRequired('The WebSocket version has to be 13.', { 'sec-websocket-version': '13' })
  }
  if (/^[a-z\d+/]{22}==$/i.test(header('sec-websocket-key') ?? '')) return undefined
  return problem(400, 'Sec-WebSocket-Key has to be 16 bytes in Base64.')
}

/** A browser lets any page open a socket with the user's cookies, and CORS has no say. Other clients send no origin. */
function faultOfOrigin(exchange: Exchange, origins: Origins | undefined): HttpError | undefined {
  const origin = exchange.header('origin')
  const isAllowed = origins === undefined ? undefined : originTest(origins, 'webSocket({ origins })')
  if (origin === undefined || isSameOrigin(origin, exchange) || isAllowed?.(origin, exchange)) return undefined
  return problem(403, 'A page of another origin may not connect. The server can allow it with the origins option.')
}

/** Only spaces and tabs may stand around a name in a list. `trim` would take more. */
const nameIn = (item: string): string => /^[ \t]*(\S+)[ \t]*$/.exec(item)?.[1] ?? ''

/** Checks a handshake, and picks the first of the route's subprotocols that the client offers. It throws a refusal. */
export function negotiate(exchange: Exchange, protocols: readonly string[], origins?: Origins): string | undefined {
  const fault = faultOfForm(exchange) ?? faultOfOrigin(exchange, origins)
  if (fault) throw fault
  const offered = exchange.header('sec-websocket-protocol')?.split(',').map(nameIn) ?? []
  if (!offered.every(isToken) || new Set(offered).size < offered.length) {
    throw problem(400, 'Sec-WebSocket-Protocol has to be a list of different names.')
  }
  return protocols.find((protocol) => offered.includes(protocol))
}

/** The lines of a 101. The host writes those of the handshake, and there is no body to describe. */
export function switchingHeaders(given: HeaderRecord): [string, string][] {
  // This refuses a line break that a filter has put in.
  const checked: HeaderRecord = {}
  mergeHeaders(checked, given)
  return Object.entries(checked)
    .filter(([name]) => !/^(connection|upgrade|transfer-encoding|content-length|sec-websocket-.*)$/.test(name))
    .flatMap(([name, value]) => [value].flat().map((line): [string, string] => [name, line]))
}
