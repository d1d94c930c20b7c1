import { ignore } from '../http/awaitable.ts'
import type { Awaitable } from '../index.ts'
import type { Broker, BrokerListener } from './broker.ts'
import { finished, Queue, weightOf } from './queue.ts'

/** The messages of a topic from now on. Leaving a loop over it, or its signal, ends it. */
export interface Subscription<Message> extends AsyncIterableIterator<Message, undefined> {
  /** Resolves once what another process publishes will arrive, or the subscription has ended. */
  readonly ready: Promise<void>
  return(): Promise<IteratorResult<Message, undefined>>
}

/**
 * What a subscription throws when it can no longer give every message: its reader fell too far behind, or its broker
 * failed, which is then the `cause`. A WebSocket closes with 1013, to tell its client to come back.
 * @example
 * if (error instanceof SubscriptionLost) await reloadEverything()
 */
export class SubscriptionLost extends Error {
  override readonly name = 'SubscriptionLost'
}

/** What the subscriptions of one channel share. */
export interface Feed<Message> {
  readonly broker: Broker
  readonly maxUnread: number
  readonly open: Set<Subscription<Message>>
  /** Gives `undefined` for a message that does not fit the schema. */
  read(text: string): Awaitable<{ value: Message } | undefined>
}

export class TopicSubscription<Message> implements Subscription<Message>, BrokerListener {
  readonly ready: Promise<void>
  readonly #texts = new Queue<string>()
  readonly #topic: string
  readonly #feed: Feed<Message>
  readonly #signal: AbortSignal | undefined
  readonly #stop: () => void
  #settle: () => void = ignore
  #unread = 0
  #loss: SubscriptionLost | undefined = undefined

  constructor(feed: Feed<Message>, topic: string, signal: AbortSignal | undefined) {
    const { ready, stop } = feed.broker.subscribe(topic, this)
    this.#topic = topic
    this.#feed = feed
    this.#signal = signal
    this.#stop = stop
    this.ready = new Promise((resolve) => (this.#settle = resolve))
    ready.then(this.#settle, (cause) => this.lost(cause))
    feed.open.add(this)
    if (signal?.aborted) this.#end()
    else signal?.addEventListener('abort', this)
  }

  message(text: string): void {
    if (this.#unread <= this.#feed.maxUnread) {
      this.#unread += weightOf(text)
      this.#texts.push(text)
    } else this.#end(new SubscriptionLost(`A subscriber of ${this.#topic} fell more than maxUnread bytes behind`))
  }

  lost(cause: unknown): void {
    this.#end(new SubscriptionLost(`The broker lost a subscription to ${this.#topic}`, { cause }))
  }

  /** The signal has fired. */
  handleEvent(): void {
    this.#end()
  }

  async next(): Promise<IteratorResult<Message, undefined>> {
    for (let step = await this.#texts.next(); !step.done; step = await this.#texts.next()) {
      this.#unread -= weightOf(step.value)
      const read = await this.#feed.read(step.value)
      if (read) return { done: false, value: read.value }
    }
    if (this.#loss) throw this.#loss
    return finished
  }

  async return(): Promise<IteratorResult<Message, undefined>> {
    this.#end()
    return finished
  }

  [Symbol.asyncIterator](): this {
    return this
  }

  #end(loss?: SubscriptionLost): void {
    if (this.#texts.ended) return
    this.#loss = loss
    this.#texts.discard()
    this.#signal?.removeEventListener('abort', this)
    this.#feed.open.delete(this)
    this.#stop()
    this.#settle()
  }
}
