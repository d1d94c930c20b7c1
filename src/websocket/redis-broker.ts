import { ignore } from '../http/awaitable.ts'
import { checkOptions } from '../http/options.ts'
import { UsageError } from '../index.ts'
import type { Broker, BrokerListener } from './broker.ts'

/** What `redisBroker` uses of a client from `redis` or `ioredis`. */
export interface RedisPublisher {
  publish(channel: string, message: string): Promise<unknown>
  duplicate(): unknown
}

/** The second connection, which does nothing but listen. Both libraries subscribe again after they reconnect. */
interface Listening {
  subscribe(channel: string): Promise<unknown>
  unsubscribe(channel: string): Promise<unknown>
  close(): void
}

type Deliver = (channel: string, text: string) => void

interface Connection {
  on(event: string, listener: Deliver): Connection
  subscribe(channel: string, listener?: Deliver): Promise<unknown>
  unsubscribe(channel: string): Promise<unknown>
  connect(): Promise<unknown>
  disconnect(): unknown
  destroy?(): void
}

type Duplicable = { duplicate(overrides: object): Connection }

// An outage is reported by the user's own client, which meets the same one. Without a listener it would be a crash.
function listenWithIoredis(client: Duplicable, deliver: Deliver): Listening {
  const patient = { autoResubscribe: true, enableOfflineQueue: true, maxRetriesPerRequest: null }
  const connection = client.duplicate(patient).on('error', ignore).on('message', deliver)
  return {
    subscribe: (channel) => connection.subscribe(channel),
    unsubscribe: (channel) => connection.unsubscribe(channel),
    close: () => connection.disconnect(),
  }
}

function listenWithNodeRedis(client: Duplicable, deliver: Deliver): Listening {
  const connection = client.duplicate({ disableOfflineQueue: false }).on('error', ignore)
  const connected = connection.connect()
  connected.catch(ignore)
  return {
    subscribe: (channel) => connected.then(() => connection.subscribe(channel, (text) => deliver(channel, text))),
    unsubscribe: (channel) => connection.unsubscribe(channel),
    close: () => void (async () => (connection.destroy ?? connection.disconnect).call(connection))().catch(ignore),
  }
}

interface Topic {
  readonly listeners: Set<BrokerListener>
  /** The last command for it. Each waits for the one before, so that leaving and joining cannot cross. */
  command: Promise<unknown>
}

/**
 * Carries a channel over Redis pub/sub, under names that start with `prefix` (by default `channel:`). It publishes
 * through the client, and while anyone listens it keeps one more connection, with one subscription for each topic.
 * @example
 * const chat = channel('chat', Line, { broker: service(redis, (client) => redisBroker(client)) })
 */
export function redisBroker(client: RedisPublisher, options: { prefix?: string } = {}): Broker {
  checkOptions('redisBroker()', options, 'prefix')
  const { prefix = 'channel:' } = options
  if (typeof client?.duplicate !== 'function' || typeof client.publish !== 'function') {
    throw new UsageError(
      'bad-option',
      'redisBroker() takes a client from redis or ioredis. Await a promise of one; for a service, write service(redis, (client) => redisBroker(client))',
    )
  }
  const listen = 'call' in client ? listenWithIoredis : listenWithNodeRedis
  const topics = new Map<string, Topic>()
  const deliver: Deliver = (channel, text) => {
    for (const listener of topics.get(channel)?.listeners ?? []) listener.message(text)
  }
  let listening: Listening | undefined
  let listenerCount = 0

  function leave(connection: Listening, channel: string, topic: Topic): void {
    if (!listenerCount) {
      connection.close()
      listening = undefined
      topics.clear()
    } else if (!topic.listeners.size) {
      const left = topic.command.then(() => connection.unsubscribe(channel)).catch(ignore)
      topic.command = left
      left.then(() => topics.get(channel)?.command === left && topics.delete(channel))
    }
  }

  return {
    publish: (name, text) => client.publish(prefix + name, text),
    subscribe(name, listener) {
      const channel = prefix + name
      listening ??= listen(client as Duplicable, deliver)
      const connection = listening
      const topic = topics.get(channel) ?? { listeners: new Set(), command: Promise.resolve() }
      if (!topic.listeners.size) topic.command = topic.command.then(() => connection.subscribe(channel))
      topics.set(channel, topic)
      topic.listeners.add(listener)
      listenerCount++
      const stop = (): void => {
        if (!topic.listeners.delete(listener)) return
        listenerCount--
        leave(connection, channel, topic)
      }
      return { ready: topic.command, stop }
    },
  }
}
