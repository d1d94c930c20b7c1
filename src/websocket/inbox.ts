import { andThen } from '../http/awaitable.ts'
import type { Awaitable, Limits } from '../index.ts'
import type { Decode, Decoded } from './decode.ts'
import { finished, Queue, weightOf } from './queue.ts'
import type { Closure, Frame } from './wire.ts'

/** The socket that an inbox belongs to. */
export interface InboxOwner {
  /** A message has been taken, which leaves `unread` bytes. */
  taken(unread: number): void
  refuse(closure: Closure): void
}

/**
 * A client's messages, each checked when it is read. It has no `return`, so a conversation can leave one loop over
 * it, as after a login, and start another.
 */
export class Inbox implements AsyncIterableIterator<unknown> {
  readonly #frames = new Queue<Frame>()
  readonly #decode: Decode
  readonly #limits: Limits
  readonly #owner: InboxOwner
  #unread = 0

  constructor(decode: Decode, limits: Limits, owner: InboxOwner) {
    this.#decode = decode
    this.#limits = limits
    this.#owner = owner
  }

  /** The bytes that wait, counting a character as one. */
  get unread(): number {
    return this.#unread
  }

  add(frame: Frame): void {
    this.#unread += weightOf(frame)
    this.#frames.push(frame)
  }

  /** No more will come. What has come can still be read. */
  end(): void {
    this.#frames.end()
  }

  discard(): void {
    this.#unread = 0
    this.#frames.discard()
  }

  readonly #read = (step: IteratorResult<Frame>): Awaitable<IteratorResult<unknown>> => {
    if (step.done) return step
    this.#unread = Math.max(0, this.#unread - weightOf(step.value))
    this.#owner.taken(this.#unread)
    return andThen(this.#decode(step.value, this.#limits), this.#admit)
  }

  readonly #admit = (decoded: Decoded): IteratorResult<unknown> => {
    if (!decoded.misfit) return { done: false, value: decoded.value }
    this.#owner.refuse(decoded.misfit)
    return finished
  }

  next(): Promise<IteratorResult<unknown>> {
    return this.#frames.next().then(this.#read)
  }

  [Symbol.asyncIterator](): this {
    return this
  }
}
