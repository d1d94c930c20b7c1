/** `redis` tells of its connection by two flags, and `ioredis` by a status. A client that speaks HTTP has neither. */
type Connection = { isOpen?: unknown; isReady?: unknown; status?: unknown }

/** A client may lose a command for good, so a silent server is tried again after this many timeouts. */
const retryAfter = 10

/**
 * Holds commands back while Redis is away or silent. A client would queue those of a whole outage, and then charge them
 * all to the callers' next window.
 */
export class RedisGate {
  readonly #client: Connection
  /** When the first command since the last answer was sent, and when the latest was. */
  #unanswered: { first: number; latest: number } | undefined

  constructor(client: object) {
    this.#client = client
  }

  /** Runs `command` once it has a chance of an answer, or rejects after `timeout` milliseconds without running it. */
  async send<T>(command: () => Promise<T>, timeout: number): Promise<T> {
    const deadline = performance.now() + timeout
    while (this.#isConnecting() || this.#isSilent(timeout)) {
      await new Promise((resolve) => setTimeout(resolve, 25))
      if (performance.now() >= deadline) throw new Error('Redis is not connected, or does not answer')
    }
    const latest = performance.now()
    this.#unanswered = { first: this.#unanswered?.first ?? latest, latest }
    try {
      return await command()
    } finally {
      this.#unanswered = undefined
    }
  }

  #isConnecting(): boolean {
    const { isOpen, isReady, status } = this.#client
    return (isOpen === true && isReady === false) || /^(connect|reconnecting|close)/.test(`${status}`)
  }

  /** Over HTTP, no command waits behind another. */
  #isSilent(timeout: number): boolean {
    if (!this.#unanswered || !(this.#client.isOpen || this.#client.status)) return false
    const now = performance.now()
    return now - this.#unanswered.first >= timeout && now - this.#unanswered.latest < retryAfter * timeout
  }
}
