// Clients for the behaviours. They run only beside the checks, so they load what they need when they are called.

const load = (name) => import(name)

/** A real WebSocket client that keeps what it gets. It rejects with the status of a refusal. */
export async function open(origin, path, { protocols = [], ...options } = {}) {
  const { WebSocket } = await load('ws')
  const socket = new WebSocket(origin + path, protocols, options)
  const got = []
  let wake = () => {}
  socket.on('message', (data, isBinary) => {
    got.push(isBinary ? [...data] : `${data}`)
    wake()
  })
  const closed = new Promise((resolve) => socket.on('close', (code, reason) => resolve({ code, reason: `${reason}` })))
  const answer = await new Promise((resolve, reject) => {
    socket.on('upgrade', (answer) => socket.on('open', () => resolve(answer))).on('error', reject)
    socket.on('unexpected-response', (request, { statusCode: status }) => {
      reject(Object.assign(new Error(`Refused with ${status}`), { status }))
      request.destroy()
    })
  })
  return {
    socket,
    answer,
    got,
    closed,
    code: async () => (await closed).code,
    send: (...messages) => messages.forEach((message) => void socket.send(JSON.stringify(message))),
    /** Waits for this many messages in all. */
    async count(wanted) {
      const early = closed.then(({ code }) => Promise.reject(new Error(`Closed with ${code} after ${got.length}`)))
      early.catch(() => {})
      while (got.length < wanted) await Promise.race([early, new Promise((resolve) => (wake = () => resolve(0)))])
      return got
    },
  }
}

export const handshake = (path, ...more) =>
  [
    `GET ${path} HTTP/1.1`,
    'Host: localhost',
    'Connection: Upgrade',
    'Upgrade: websocket',
    'Sec-WebSocket-Version: 13',
    'Sec-WebSocket-Key: AAECAwQFBgcICQoLDA0ODw==',
    ...more,
    '\r\n',
  ].join('\r\n')

/** A short frame from a client, as Latin-1. Its mask is all zeros. */
export const frame = (text, opcode = 1) => `${String.fromCharCode(0x80 | opcode, 0x80 | text.length)}\0\0\0\0${text}`

/** A bare connection to the server under test, for what no client would send. */
export async function bare(origin, text) {
  const { connect } = await load('node:net')
  const socket = connect(Number(new URL(origin).port), '127.0.0.1').on('error', () => {})
  let seen = ''
  socket.on('data', (chunk) => (seen += chunk.toString('latin1'))).write(text, 'latin1')
  const closed = new Promise((resolve) => socket.on('close', resolve))
  /** Gives the match, or null if the connection closes without one. */
  const sees = async (pattern) => {
    await eventually(() => pattern.test(seen) || socket.destroyed)
    return pattern.exec(seen)
  }
  return {
    socket,
    closed,
    sees,
    write: (more) => socket.write(more, 'latin1'),
    async closeCode() {
      const [, code] = (await sees(/\r\n\r\n\x88[\s\S]([\s\S]{2})/)) ?? []
      socket.destroy()
      return code ? code.charCodeAt(0) * 256 + code.charCodeAt(1) : 1006
    },
  }
}

export async function eventually(holds) {
  const deadline = Date.now() + 20_000
  while (!(await holds())) {
    if (Date.now() > deadline) throw new Error(`Never came true: ${holds}`)
    await new Promise((resolve) => setTimeout(resolve, 10))
  }
}
