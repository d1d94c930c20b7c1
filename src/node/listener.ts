import type { IncomingMessage, ServerResponse } from 'node:http'
import type { App } from '../contracts/app.ts'
import { begin, dispatch } from '../dispatch/dispatcher.ts'
import { canonicalPath } from '../http/path.ts'
import { matchesFor } from '../routing/mapping.ts'
import { compositionOf } from '../wiring/composed.ts'
import { adoptHeaders } from './connect.ts'
import { Http2Incoming } from './http2-incoming.ts'
import { sendHttp2 } from './http2-send.ts'
import { NodeIncoming } from './incoming.ts'
import { send } from './send.ts'
import { createServerState } from './shutdown.ts'

/** A request listener for `node:http`, which is also Express middleware. */
export type NodeListener = (request: IncomingMessage, response: ServerResponse, next?: () => void) => void

/**
 * Serves an app from a server of your own. As Express middleware it passes on the requests that match none
 * of its routes, so that an app can move over a route at a time.
 * @example
 * http.createServer(toNodeListener(app)).listen(3000)
 */
export function toNodeListener(app: App): NodeListener {
  const composed = compositionOf(app)
  const state = createServerState()
  return (request, response, next) => {
    // Not by its version, which an adapter's stand-in may take from the client.
    const isHttp2 = ':method' in request.headers
    const incoming = new (isHttp2 ? Http2Incoming : NodeIncoming)(request, response, state, false)
    // A preflight belongs to whoever has the route that it asks about.
    const method =
      (incoming.method === 'OPTIONS' && incoming.header('access-control-request-method')) || incoming.method
    const path = canonicalPath(incoming.target.replace(/\?.*/, '')) ?? ''
    if (next && !matchesFor(composed.mapping, path, method).length) return next()
    const exchange = begin(composed, incoming)
    dispatch(exchange, (outgoing) => {
      adoptHeaders(response, outgoing)
      if (isHttp2) sendHttp2(outgoing, exchange)
      else send(outgoing, exchange)
    })
  }
}
