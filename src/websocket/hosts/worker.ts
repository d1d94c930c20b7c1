import { type Accept, headersOf, type StandardSocket } from '../wire.ts'
import { standardWire } from './standard.ts'

export type WorkerSocket = StandardSocket & { accept(): void }

declare const WebSocketPair: new () => { 0: WorkerSocket; 1: WorkerSocket }

export const isWorker = (): boolean => typeof WebSocketPair === 'function'

/** The server's end of a new socket, and the 101 that gives the client the other. */
export function openPair(headers?: Headers): { socket: WorkerSocket; response: Response } {
  const { 0: webSocket, 1: socket } = new WebSocketPair()
  return { socket, response: new Response(null, { status: 101, headers, webSocket } as ResponseInit) }
}

/** Answers a peer's close, which a Worker does by itself only from the compatibility date 2026-04-07. */
export function answerClose(socket: StandardSocket, code: number): void {
  try {
    socket.close(code === 1005 || code === 1006 ? 1000 : code)
  } catch {
    // It has been closed already.
  }
}

export const acceptInWorker: Accept = (_host, terms, listener) => {
  const { socket, response } = openPair(headersOf(terms))
  socket.addEventListener('close', ({ code }) => answerClose(socket, code))
  const wire = standardWire(socket, listener)
  socket.accept()
  listener.opened(wire)
  return response
}
