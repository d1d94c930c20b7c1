import { once } from 'node:events'
import { createServer } from 'node:http'
import { json } from 'node:stream/consumers'

const base64 = (reply) =>
  Array.isArray(reply) ? reply.map(base64) : typeof reply === 'string' ? Buffer.from(reply).toString('base64') : reply

/** Upstash's REST API on loopback, in front of an ioredis client: one command at `/`, or a list at `/pipeline`. */
export async function startUpstash(redis) {
  const token = 'a token for tests'
  const server = createServer(async (request, response) => {
    const send = (status, body) => response.writeHead(status).end(JSON.stringify(body))
    if (request.headers.authorization !== `Bearer ${token}`) return send(401, { error: 'Unauthorized' })
    const encode = request.headers['upstash-encoding'] === 'base64' ? base64 : (reply) => reply
    const run = (command) =>
      redis.call(...command).then(
        (reply) => ({ result: encode(reply) }),
        (error) => ({ error: error.message }),
      )
    const body = await json(request)
    const answer = await (request.url === '/pipeline' ? Promise.all(body.map(run)) : run(body))
    return send(answer.error ? 400 : 200, answer)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const address = `127.0.0.1:${server.address().port}`
  return { address, url: `http://${address}`, token, stop: () => server.close().closeAllConnections() }
}
