/** One subscriber, as a broker sees it. */
export interface BrokerListener {
  message(text: string): void
  /** The subscription has failed for good, and the broker has forgotten it. */
  lost(cause: unknown): void
}

/** Carries a channel's messages, as text, between everything that shares it. */
export interface Broker {
  publish(topic: string, text: string): Promise<unknown>
  /** `ready` settles once what is published will arrive. If it rejects, the subscription is lost. */
  subscribe(topic: string, listener: BrokerListener): { ready: Promise<unknown>; stop(): void }
}

/** The broker of a channel that has been given none. It reaches this process alone. */
export function memoryBroker(): Broker {
  const topics = new Map<string, Set<BrokerListener>>()
  return {
    async publish(topic, text) {
      for (const listener of topics.get(topic) ?? []) listener.message(text)
    },
    subscribe(topic, listener) {
      const listeners = topics.get(topic) ?? new Set()
      topics.set(topic, listeners.add(listener))
      const stop = (): void => {
        if (listeners.delete(listener) && !listeners.size) topics.delete(topic)
      }
      return { ready: Promise.resolve(), stop }
    },
  }
}
