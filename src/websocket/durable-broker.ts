import { ignore } from '../http/awaitable.ts'
import { UsageError } from '../index.ts'
import type { Broker } from './broker.ts'
import { answerClose, openPair, type WorkerSocket } from './hosts/worker.ts'

/** What `durableBroker` uses of a Durable Object binding. */
export interface ChannelNamespace {
  idFromName(name: string): unknown
  // biome-ignore lint/suspicious/noExplicitAny: Cloudflare's own types, which are not imported
  get(id: any): { fetch(url: string, init: any): Promise<unknown> }
}

interface ObjectState {
  acceptWebSocket(socket: WorkerSocket): void
  getWebSockets(): WorkerSocket[]
}

/**
 * The Durable Object behind `durableBroker`, one for each topic. It stores nothing, and hibernates between messages.
 * @example
 * export { ChannelObject } from 'springlet/websocket'
 */
export class ChannelObject {
  readonly #state: ObjectState

  constructor(state: unknown) {
    this.#state = state as ObjectState
  }

  /** A POST publishes its body, and any other request subscribes. */
  async fetch(request: Request): Promise<Response> {
    if (request.method !== 'POST') {
      const { socket, response } = openPair()
      this.#state.acceptWebSocket(socket)
      return response
    }
    const text = await request.text()
    for (const socket of this.#state.getWebSockets()) {
      try {
        socket.send(text)
      } catch {
        // A subscriber that is just leaving must not keep the message from the others.
      }
    }
    return new Response(null, { status: 204 })
  }

  /** Answers a subscriber that leaves. */
  webSocketClose(socket: unknown, code: number): void {
    answerClose(socket as WorkerSocket, code)
  }
}

/**
 * Carries a channel between Workers, through a binding to `ChannelObject`. Each subscriber has a socket of its own to
 * the topic's object, as a Worker's connections belong to the request that opened them.
 * @example
 * const bindings = env(z.object({ CHANNELS: z.custom<ChannelNamespace>() }))
 * const chat = channel('chat', Line, { broker: service(bindings, ({ CHANNELS }) => durableBroker(CHANNELS)) })
 */
export function durableBroker(namespace: ChannelNamespace): Broker {
  if (typeof namespace?.idFromName !== 'function') {
    throw new UsageError('bad-option', 'durableBroker() takes a Durable Object binding whose class is ChannelObject')
  }
  async function ask(topic: string, init: RequestInit, expected: number) {
    const response = await namespace.get(namespace.idFromName(topic)).fetch('https://channel/', init)
    const { status } = response as Response
    if (status === expected) return response as { webSocket: WorkerSocket }
    throw new Error(`The Durable Object of ${topic} answered ${status}. Is its class ChannelObject?`)
  }
  return {
    publish: (topic, body) => ask(topic, { method: 'POST', body }, 204),
    subscribe(topic, listener) {
      const ready = ask(topic, { headers: { upgrade: 'websocket' } }, 101).then(({ webSocket }) => {
        webSocket.addEventListener('message', ({ data }) => listener.message(data as string))
        webSocket.addEventListener('close', ({ code }) => listener.lost(new Error(`The object closed with ${code}`)))
        webSocket.addEventListener('error', ({ message }) => listener.lost(new Error(message)))
        webSocket.accept()
        return webSocket
      })
      return { ready, stop: () => void ready.then((socket) => answerClose(socket, 1000), ignore) }
    },
  }
}
