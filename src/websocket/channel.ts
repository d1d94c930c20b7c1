import { checkOptions, checkWhole } from '../http/options.ts'
import { type Schema, type Service, type Setting, schemaValidator, service, setting, UsageError } from '../index.ts'
import { type Broker, memoryBroker } from './broker.ts'
import { checkSchema } from './checks.ts'
import { firstIssue } from './decode.ts'
import { type Feed, type Subscription, TopicSubscription } from './subscription.ts'
import { within } from './within.ts'

/** A topic of a channel. What is published goes to all who are subscribed at that moment, the publisher included. */
export interface Channel<Message, Published = Message> {
  /** Rejects if the message, once written as JSON, does not fit the schema. */
  publish(message: Published): Promise<void>
  /** Give it the request's `signal`, unless `merge` or a result will end it. */
  subscribe(options?: { signal?: AbortSignal }): Subscription<Message>
  /** A topic below this one, such as a room. Its messages reach its own subscribers alone. */
  topic(name: string | number): Channel<Message, Published>
}

/** The options of `channel`. */
export interface ChannelOptions {
  /** Carries messages between processes. With none, they stay in this one. */
  broker?: Setting<Broker | undefined>
  /** Bytes that may wait for one subscriber, before its subscription is lost. Default 4 MiB. */
  maxUnread?: number
}

/** How long a message waits for a subscription that this process has asked for, in milliseconds. */
const JOIN_PATIENCE = 2000

/** No name can pose as a topic below another. */
const segment = (name: string | number): string => encodeURIComponent(`${name}`.toWellFormed())

function checkBroker(broker: Broker | undefined): Broker | undefined {
  // A Redis client has `publish` and `subscribe` too.
  const fits =
    typeof broker?.publish === 'function' && typeof broker.subscribe === 'function' && !('duplicate' in broker)
  if (broker === undefined || fits) return broker
  throw new UsageError(
    'bad-option',
    'channel({ broker }) takes redisBroker(client) or durableBroker(namespace), or a service that gives one',
  )
}

function open<Message, Published>(
  name: string,
  schema: Schema,
  broker: Broker,
  maxUnread: number,
): Channel<Message, Published> {
  const validate = schemaValidator(schema)
  const check = async (text: string) => validate(JSON.parse(text))
  /** By topic, the latest subscription that is not yet ready. */
  const joining = new Map<string, Promise<void>>()
  let lastMisfit: string | undefined
  const feed: Feed<Message> = {
    broker,
    maxUnread,
    open: new Set(),
    async read(text) {
      const outcome = await check(text).catch((error) => ({ issues: [{ message: `${error}` }] }))
      if (!outcome.issues) return outcome as { value: Message }
      // Every subscriber meets the same one.
      if (text !== lastMisfit) console.warn(`The channel "${name}" dropped a message. ${firstIssue(outcome.issues)}`)
      lastMisfit = text
      return undefined
    },
  }
  const at = (topic: string): Channel<Message, Published> => ({
    async publish(message, ...stray: unknown[]) {
      if (stray.length) throw new UsageError('bad-option', 'For a topic, write topic(name).publish(message)')
      const text = JSON.stringify(message) ?? 'null'
      const { issues } = await check(text)
      if (issues)
        throw new TypeError(`The channel "${name}" does not take this message, as JSON. ${firstIssue(issues)}`)
      // Whoever subscribes and then publishes expects to hear it.
      const joined = joining.get(topic)
      if (joined) await within(JOIN_PATIENCE, joined)
      await broker.publish(topic, text)
    },
    subscribe(options) {
      if (typeof options === 'string') throw new UsageError('bad-option', 'For a topic, write topic(name).subscribe()')
      checkOptions('subscribe()', options, 'signal')
      const subscription = new TopicSubscription(feed, topic, options?.signal)
      const joined = subscription.ready.then(() => void (joining.get(topic) === joined && joining.delete(topic)))
      joining.set(topic, joined)
      return subscription
    },
    topic: (below) => at(`${topic}:${segment(below)}`),
  })
  const close = (): void => feed.open.forEach((subscription) => void subscription.return())
  // The version is that of the names and of the messages' form.
  return Object.assign(at(`v1:${segment(name)}`), { close })
}

/**
 * A service that publishes messages to subscribers, for `webSocket` and `sse` alike.
 * @example
 * const news = channel('news', z.object({ data: z.string() }))
 * controller()
 *   .post('/news', news, body(z.string()), (news, data) => news.publish({ data }))
 *   .get('/news', news, (news) => sse(news.subscribe()))
 */
export function channel<Published, Message>(
  name: string,
  schema: Schema<Published, Message>,
  options: ChannelOptions = {},
): Service<Channel<Message, Published>> {
  checkOptions('channel()', options, 'broker', 'maxUnread')
  const { broker, maxUnread = 4 << 20 } = options
  if (typeof name !== 'string' || !name) throw new UsageError('bad-option', 'channel(name, schema) takes a name first')
  checkSchema('channel(name, schema)', schema)
  checkWhole('channel', 'maxUnread', maxUnread, 'bytes')
  return service(setting(broker, checkBroker), function channel(given) {
    return open<Message, Published>(name, schema, given ?? memoryBroker(), maxUnread)
  })
}
