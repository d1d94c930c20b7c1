import type { StandardSchemaV1 } from '@standard-schema/spec'
import { checkSchema, type InputOf, type OutputOf, type Schema } from '../contracts/resolver.ts'
import { type Awaitable, andThen } from '../http/awaitable.ts'
import { isAsyncIterable } from '../http/streams.ts'
import { UsageError } from '../http/usage-error.ts'
import type { ServerEvent } from './sse.ts'
import { type WrappingSchema, writerOf } from './written.ts'

type Validate = (value: unknown) => Awaitable<StandardSchemaV1.Result<unknown>>

/** The types of a wrapper exist only for the compiler. */
const wrap = (as: WrappingSchema['~wraps']['as'], schema: Schema, validate: Validate): never =>
  ({ '~standard': { version: 1, vendor: 'springlet', validate }, '~wraps': { as, schema } }) as never

interface ZodRun {
  value: unknown
  issues: { code: string; message?: string; expected?: string; path?: PropertyKey[] }[]
}

/**
 * A zod schema run backwards, for `returns`: the handler gives what its codecs decode to, and their input is sent.
 * @example
 * const Seconds = z.codec(z.int(), z.date(), { decode: (n) => new Date(n * 1000), encode: (at) => Math.floor(+at / 1000) })
 * controller().get('/now', returns(encoded(z.object({ at: Seconds }))), () => ({ at: new Date() }))
 */
export function encoded<S extends Schema & { _zod: object }>(
  schema: S,
): WrappingSchema<OutputOf<S>, InputOf<S>, 'encoded'> {
  const internals = schema?._zod as { run?(payload: ZodRun, context: object): Awaitable<ZodRun> } | undefined
  if (!internals?.run) throw new UsageError('bad-part', 'encoded() needs a zod schema, such as z.codec(...)')
  const conclude = ({ value, issues }: ZodRun): StandardSchemaV1.Result<unknown> =>
    issues.length
      ? {
          issues: issues.map(({ path, code, expected, message = expected ? `expected ${expected}` : code }) => ({
            path,
            message,
          })),
        }
      : { value }
  // This is under `z.encode`. It needs no import of zod, and gives a promise only if a codec does.
  return wrap('encoded', schema, (value) =>
    andThen(internals.run?.({ value, issues: [] }, { direction: 'backward', async: true }) as ZodRun, conclude),
  )
}

/** Not a generator, which could not pass `return` on while it waits for an item. */
const mapItems = (items: AsyncIterable<unknown>, change: (item: unknown) => unknown): AsyncIterable<unknown> => ({
  [Symbol.asyncIterator]() {
    const iterator = items[Symbol.asyncIterator]()
    return {
      async next() {
        const step = await iterator.next()
        return step.done ? step : { value: await change(step.value) }
      },
      return: async () => (await iterator.return?.()) ?? { done: true, value: undefined },
    }
  },
})

const eachItem =
  (change: (item: unknown) => unknown): Validate =>
  (value) =>
    isAsyncIterable(value)
      ? { value: mapItems(value, change) }
      : { issues: [{ message: 'expected an async iterable' }] }

/**
 * For `returns`: an async iterable, each item of which is checked and stripped as it is sent.
 * @example
 * controller().get('/users', returns(streamOf(User)), users, (store) => store.scan())
 */
export function streamOf<S extends Schema>(
  schema: S,
): WrappingSchema<AsyncIterable<InputOf<S>>, AsyncIterable<OutputOf<S>>, 'items'> {
  checkSchema(schema, 'streamOf()')
  return wrap('items', schema, eachItem(writerOf(schema, 'streamOf()')))
}

/**
 * For `returns`: the result of `sse`, where the `data` of each event is checked and stripped as it is sent.
 * @example
 * controller().get('/prices', returns(eventsOf(Price)), () => sse(prices()))
 */
export function eventsOf<S extends Schema>(
  schema: S,
): WrappingSchema<AsyncIterable<ServerEvent<InputOf<S>>>, AsyncIterable<ServerEvent<OutputOf<S>>>, 'events'> {
  checkSchema(schema, 'eventsOf()')
  const write = writerOf(schema, 'eventsOf()')
  const change = (event: unknown): unknown =>
    andThen(write((event as ServerEvent | undefined)?.data), (data) => ({ ...(event as ServerEvent), data }))
  return wrap('events', schema, eachItem(change))
}
