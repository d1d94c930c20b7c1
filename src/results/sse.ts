import type { Render, Result, ResultOptions } from '../contracts/result.ts'
import { ignore } from '../http/awaitable.ts'
import { pullStream } from '../http/streams.ts'
import { toJson, unlessPromise } from '../http/unawaited.ts'
import { result } from './result.ts'
import { iterate } from './streams.ts'

/** One event. Text is sent as it is, and any other `data` as JSON. */
export interface ServerEvent<Data = unknown> {
  data: Data
  event?: string
  /** A browser that reconnects sends the last one back, in `Last-Event-ID`. */
  id?: string | number
  /** Milliseconds for the browser to wait before it reconnects. */
  retry?: number
}

/** What `sse` makes. */
export type EventStream<Event extends ServerEvent = ServerEvent> = Result<
  'sse',
  { events: AsyncIterable<Event>; keepAlive: number }
>

function format({ data, event, id, retry }: ServerEvent): string {
  if (data === undefined) throw new TypeError('An event needs its data: yield { data }')
  if (/[\r\n\0]/.test(`${event}${id}${retry}`)) throw new TypeError("An event's name and id cannot hold a line break")
  const fields = Object.entries({ event, id, retry }).filter(([, value]) => value !== undefined)
  const text = typeof data === 'string' ? data : toJson(unlessPromise("An event's data", data))
  if (text === undefined) throw new TypeError(`A ${typeof data} cannot be sent as JSON`)
  const lines = text.replace(/\r\n?|\n/g, '\ndata: ')
  return `${fields.map(([name, value]) => `${name}: ${unlessPromise(name, value)}\n`).join('')}data: ${lines}\n\n`
}

const sendEvents: Render<EventStream> = async ({ data: { events, keepAlive } }, exchange) => {
  const iterator = iterate(events, exchange)
  let timer: ReturnType<typeof setTimeout> | undefined
  let wake = ignore
  let step: Promise<IteratorResult<ServerEvent>> | undefined
  let ready = false
  const advance = (): Promise<IteratorResult<ServerEvent>> => {
    const next = Promise.resolve(iterator.next())
    const settle = (): void => {
      ready = true
      wake()
    }
    ready = false
    next.then(settle, settle)
    return next
  }
  // Not Promise.race: each race would leave a reaction on a step that may stay pending for hours.
  const pause = (milliseconds?: number): Promise<void> =>
    new Promise<void>((resolve) => {
      wake = resolve
      if (ready) resolve()
      else if (milliseconds !== undefined) timer = setTimeout(resolve, milliseconds)
    }).then(() => clearTimeout(timer))
  exchange.onComplete(() => clearTimeout(timer))

  // A generator that throws at once gets its real status. One that waits must not hold the headers back.
  step = advance()
  await pause(0)
  if (ready) await step
  // Some runtimes send no headers until there is a chunk.
  let opening = !ready
  const body = pullStream(async () => {
    step ??= advance()
    if (!opening) await pause(keepAlive || undefined)
    opening = false
    if (!ready) return ':\n\n'
    const { done, value } = await step
    step = undefined
    return done ? undefined : format(value)
  })
  const headers = {
    'content-type': 'text/event-stream',
    'cache-control': 'no-cache, no-transform',
    'x-accel-buffering': 'no',
  }
  return { status: 200, headers, body }
}

/**
 * Server-sent events. An idle stream gets a comment every `keepAlive` milliseconds (default 15,000; 0 for none).
 * @example
 * controller().get('/ticks', header('last-event-id', z.int().default(0)), (last) => sse(ticksAfter(last)))
 */
export function sse<Event extends ServerEvent>(
  events: AsyncIterable<Event>,
  options?: ResultOptions & { keepAlive?: number },
): EventStream<Event> {
  const { keepAlive = 15_000, ...rest } = options ?? {}
  return result('sse', { events, keepAlive }, rest, sendEvents)
}
