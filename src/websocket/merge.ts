import { ignore } from '../http/awaitable.ts'
import { UsageError } from '../index.ts'
import { Queue } from './queue.ts'

type Source<T = unknown> = AsyncIterable<T> | Iterable<T>

/** An item of `merge`, with the name of its source. */
export type Merged<Sources> = {
  [Name in keyof Sources]: { from: Name; value: Sources[Name] extends Source<infer Item> ? Item : never }
}[keyof Sources]

/** `mistake` begins the message for a value that is no iterable. */
export function iteratorOf(source: unknown, mistake: string): AsyncIterator<unknown> {
  const given = (typeof source === 'object' ? source : undefined) as Partial<AsyncIterable<unknown> & Iterable<unknown>>
  const iterator = given?.[Symbol.asyncIterator]?.() ?? given?.[Symbol.iterator]?.()
  // Every step is awaited, so a plain iterator serves too.
  if (iterator) return iterator as AsyncIterator<unknown>
  throw new UsageError('bad-return', `${mistake} ${typeof source}, which is no iterable`)
}

/**
 * The items of several sources as they come, each under its source's name. When one source ends or fails, all do:
 * so a subscription lasts as long as the client's messages.
 * @example
 * async function* chat(messages: AsyncIterable<string>, room: Channel<string>) {
 *   for await (const { from, value } of merge({ client: messages, room: room.subscribe() })) {
 *     if (from === 'client') await room.publish(value)
 *     else yield value
 *   }
 * }
 */
export async function* merge<Sources extends Record<string, Source>>(
  sources: Sources,
): AsyncGenerator<Merged<Sources>> {
  const iterators = Object.entries(sources).map(([from, source]) => ({
    from,
    iterator: iteratorOf(source, `merge takes { name: iterable }, but "${from}" is a`),
  }))
  type Pulled = (typeof iterators)[number] & { step: Promise<IteratorResult<unknown>> }
  // Not Promise.race: each race would leave a reaction on a source that may stay quiet for hours.
  const settled = new Queue<Pulled>()
  const pull = ({ from, iterator }: (typeof iterators)[number]): void => {
    const step = Promise.resolve(iterator.next())
    const arrive = (): void => settled.push({ from, iterator, step })
    step.then(arrive, arrive)
  }
  try {
    iterators.forEach(pull)
    while (iterators.length) {
      const pulled = (await settled.next()).value as Pulled
      const { done, value } = await pulled.step
      if (done) return
      yield { from: pulled.from, value } as Merged<Sources>
      pull(pulled)
    }
  } finally {
    // A generator that is waiting only ends at its next `yield`, so nothing waits for that.
    for (const { iterator } of iterators) Promise.resolve(iterator.return?.()).catch(ignore)
  }
}
