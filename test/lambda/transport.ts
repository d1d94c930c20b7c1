// The behaviour suite's way into a streaming function URL, with gateways.ts in the place of AWS.
import { toLambdaStreamHandler } from 'springlet/lambda'
import { recordedApp } from '../support/recorded.ts'
import { eventFrom, invokeStreaming, runtime } from './gateways.ts'

globalThis.awslambda = runtime

/** AWS has the whole body before it calls the function. */
async function toEvent(sender, path, { method, headers, body } = {}) {
  const encoded = new Response(body)
  const type = body instanceof FormData || body instanceof URLSearchParams ? Object.fromEntries(encoded.headers) : {}
  return eventFrom(sender, path, {
    method,
    headers: { host: 'localhost', ...type, ...Object.fromEntries(new Headers(headers)) },
    body: await encoded.arrayBuffer(),
  })
}

export async function open(_name, define) {
  const { app, logged, errors } = recordedApp(define)
  // The behaviours are written for plain HTTP, which a function URL does not offer.
  const handler = toLambdaStreamHandler({
    fetch: (request, ...rest) => app.fetch(new Request(request.url.replace('https:', 'http:'), request), ...rest),
  })
  async function send(path, init = {}) {
    const { stream, response } = invokeStreaming(handler, await toEvent('v2', path, init))
    const left = new Promise((_, reject) => init.signal?.addEventListener('abort', () => reject(init.signal.reason)))
    left.catch(() => stream.destroy())
    return Promise.race([response, left])
  }
  return {
    origin: 'http://localhost',
    send,
    logged: async () => [...logged],
    errors: async () => [...errors],
    close: app.close,
  }
}
