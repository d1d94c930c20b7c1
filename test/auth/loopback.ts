import { once } from 'node:events'
import { createServer } from 'node:http'

/** A server on a free port, which closes with the test. Add a `request` listener once its origin is known. */
export async function listen(t) {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  t.after(() => server.close().closeAllConnections())
  return { server, origin: `http://127.0.0.1:${server.address().port}` }
}

/** An issuer whose `keys`, `metadata`, other `answers` and `status` a test changes. A status of 0 never answers. */
export async function stubIssuer(t, keys, ending = '') {
  const { server, origin } = await listen(t)
  const issuer = origin + ending
  const metadata = { issuer, jwks_uri: `${origin}/keys` }
  const stub = { issuer, origin, server, keys, metadata, answers: {}, status: 200, asked: [] }
  server.on('request', ({ url }, response) => {
    stub.asked.push(url)
    const json = {
      '/.well-known/openid-configuration': metadata,
      '/keys': { keys: stub.keys.map(({ jwk }) => jwk) },
      ...stub.answers,
    }[url]
    if (!stub.status) return
    response.writeHead(json ? stub.status : 404, { 'content-type': 'application/json' }).end(JSON.stringify(json))
  })
  return stub
}
