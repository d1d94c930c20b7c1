// The floor, with the least that Springlet's default checks ask of a runtime: six headers, and the body as bytes.
// It takes only what the benchmark sends, so it shows the cost of those checks with no framework around them.
import { worker } from './floor.ts'

const utf8 = new TextDecoder('utf-8', { fatal: true })
const method = 'Bun' in globalThis ? 'bytes' : 'arrayBuffer'

const floor = worker((request, next) => request[method]().then((bytes) => next(JSON.parse(utf8.decode(bytes)))))

const isPlainJson = (headers) =>
  headers.get('content-type') === 'application/json' &&
  Number(headers.get('content-length')) <= 4 << 20 &&
  !headers.get('transfer-encoding') &&
  !headers.get('content-encoding')

export default {
  fetch(request) {
    const { headers } = request
    const fits = headers.get('host').startsWith('127.') && headers.get('accept') === '*/*'
    return fits && (request.method === 'GET' || isPlainJson(headers))
      ? floor.fetch(request)
      : new Response(null, { status: 400 })
  },
}
