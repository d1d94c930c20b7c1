// The kinds of request in the soak. Each checks that its answer is its own.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { connect } from 'node:net'
import { Readable } from 'node:stream'
import { setTimeout as sleep } from 'node:timers/promises'
import { WebSocket } from 'ws'

export async function call({ pool }, id, path, status, { headers, ...options } = {}) {
  const answer = await pool.request({ method: 'GET', path, headers: { 'x-id': id, ...headers }, ...options })
  assert.equal(answer.headers['x-id'], id, `${path} got the answer to another request`)
  assert.equal(answer.statusCode, status, `${path} answered ${answer.statusCode}`)
  return answer
}

const text = async (...request) => (await call(...request)).body.text()
const post = (body) => ({ method: 'POST', headers: { 'content-type': 'application/json' }, body })
const tooLarge = Buffer.alloc(5 << 20, ' ')

/** Writes a request on a new connection, and drops that at once or at the first byte of the answer. */
const disconnect = ({ port }, id, line, { rest = '\r\n', after = 'write' } = {}) =>
  new Promise((resolve, reject) => {
    const socket = connect(port, '127.0.0.1').on('error', reject).on('close', resolve)
    socket.once('data', () => socket.resetAndDestroy())
    socket.write(`${line} HTTP/1.1\r\nHost: localhost\r\nX-Id: ${id}\r\n${rest}`, () => {
      if (after === 'write') socket.destroy()
    })
  })

const handshake =
  'Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAECAwQFBgcICQoLDA0ODw==\r\n\r\n'

/** Opens a WebSocket, has one message relayed, and then ends it with `leave`. It gives the close code. */
async function converse({ port }, id, leave) {
  const socket = new WebSocket(`ws://127.0.0.1:${port}/socket`, { headers: { 'x-id': id } })
  const json = `{"id":"${id}","tags":[]}`
  await once(socket, 'open')
  socket.send(json)
  assert.equal(`${(await once(socket, 'message'))[0]}`, json, 'A socket got the answer to another request')
  leave(socket)
  return (await once(socket, 'close'))[0]
}

/** Opens a WebSocket and never reads, until the server's pings have dropped it. Only a write shows that. */
const stall = ({ port }, id) =>
  new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1').pause()
    // Each byte is a part of one message that never ends.
    const trickle = setInterval(() => socket.write('a'), 50)
    socket.on('error', () => {}).on('close', () => resolve(clearInterval(trickle)))
    socket.write(`GET /socket/flood HTTP/1.1\r\nHost: localhost\r\nX-Id: ${id}\r\n${handshake}`)
    socket.write(Buffer.from([0x81, 0xfe, 0xff, 0xff, 0, 0, 0, 0]))
  })

/** `[share of each 10,000 requests, send]` */
export const kinds = {
  'path and query': [
    3877,
    async (target, id) => assert.equal(await text(target, id, `/item/${id}?n=7`, 200), `{"id":"${id}","n":7}`),
  ],
  'async, with cookies': [
    2000,
    async (target, id) => {
      const { headers, body } = await call(target, id, '/later', 200, { headers: { cookie: `who=${id}` } })
      assert.equal(await body.text(), `{"id":"${id}","who":"${id}"}`)
      assert.ok(headers['set-cookie'].startsWith(`seen=${id};`))
    },
  ],
  'JSON body': [
    2000,
    async (target, id) => {
      const json = `{"id":"${id}","tags":["a","b"]}`
      assert.equal(await text(target, id, '/item', 200, post(json)), json)
    },
  ],
  'invalid body': [300, (target, id) => text(target, id, '/item', 400, post('{"id":1}'))],
  'no route': [300, (target, id) => text(target, id, `/missing/${id}`, 404)],
  problem: [300, async (target, id) => assert.equal(JSON.parse(await text(target, id, '/problem', 409)).detail, id)],
  'handler throws': [300, (target, id) => text(target, id, '/throw', 500)],
  'handler rejects': [300, (target, id) => text(target, id, '/reject', 500)],
  stream: [250, async (target, id) => assert.equal(await text(target, id, '/lines', 200), `"${id}"\n`.repeat(3))],
  'stream fails': [
    20,
    (target, id) => assert.rejects(text(target, id, '/midway', 200), /UND_ERR_SOCKET|closed|ECONNRESET/),
  ],
  '64 KiB over the limit': [60, (target, id) => text(target, id, '/small', 413, post(tooLarge.subarray(0, 1 << 16)))],
  'chunks over the limit': [
    40,
    (target, id) => text(target, id, '/small', 413, post(Readable.from(Array(8).fill(tooLarge.subarray(0, 4096))))),
  ],
  '5 MiB over the limit': [4, (target, id) => text(target, id, '/item', 413, post(tooLarge))],
  'slow reader of 8 MiB': [
    3,
    async (target, id) => {
      const { body } = await call(target, id, '/large', 200)
      await sleep(200)
      const bytes = Buffer.from(await body.arrayBuffer())
      assert.equal(bytes.length, 8 << 20)
      assert.ok(bytes.subarray(-(1 << 16)).equals(Buffer.alloc(1 << 16, id)))
    },
  ],
  'leaves a download': [3, (target, id) => disconnect(target, id, 'GET /large', { after: 'data' })],
  'leaves an event stream': [40, (target, id) => disconnect(target, id, 'GET /events', { after: 'data' })],
  'socket closes': [40, async (target, id) => assert.equal(await converse(target, id, (it) => it.close(1000)), 1000)],
  'socket sends a misfit': [
    20,
    async (target, id) => assert.equal(await converse(target, id, (it) => it.send('1')), 1008),
  ],
  'socket vanishes': [30, (target, id) => converse(target, id, (socket) => socket.terminate())],
  'socket stalls': [3, stall],
  'leaves a handshake': [30, (target, id) => disconnect(target, id, 'GET /socket', { rest: handshake })],
  'leaves a handler': [40, (target, id) => disconnect(target, id, 'GET /wait')],
  'leaves an upload': [
    40,
    (target, id) =>
      disconnect(target, id, 'POST /item', { rest: 'Content-Type: application/json\r\nContent-Length: 99\r\n\r\n{' }),
  ],
}

const deck = Object.entries(kinds).flatMap(([name, [share]]) => Array(share).fill(name))

/** A stride with no factor in common with the deck's size deals every card, well mixed. */
export const kindOf = (index) => deck[(index * 3571) % deck.length]
