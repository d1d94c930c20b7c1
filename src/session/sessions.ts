import { andThen } from '../http/awaitable.ts'
import { formatCookie } from '../http/cookies.ts'
import { checkOptions } from '../http/options.ts'
import {
  type Cookie,
  type Exchange,
  type Extension,
  type Extensions,
  effectHandler,
  interceptor,
  provide,
  type Result,
  type Setting,
  setting,
  UsageError,
} from '../index.ts'
import { addFlashToModel, queueFlash } from './flash.ts'
import { type Keeper, type Settings, settings } from './keeper.ts'
import { valuePrefix } from './record.ts'
import { checkSecrets, sealedKeeper } from './sealed.ts'
import { noteArrival, type Session, session } from './session.ts'
import { type SessionStore, storeKeeper } from './store.ts'
import { assign } from './value.ts'

type Secrets = string | readonly string[] | undefined

/** The argument of `sessions`: a `secret` or a `store`, not both. */
export type SessionOptions = (
  | {
      /** Seals the session into the cookie. At least 32 characters. Of a list, the first seals and all open. */
      secret: Setting<Secrets>
      store?: undefined
    }
  | {
      /** Keeps the session on the server, and only its id in the cookie. */
      store: Setting<SessionStore>
      secret?: undefined
    }
) & {
  /** The seconds without use after which a session ends. A week by default. */
  maxAge?: number
  /** The cookie's name, `session` by default, and its attributes. */
  cookie?: { name?: string } & Pick<Cookie, 'domain' | 'path' | 'secure' | 'sameSite' | 'partitioned'>
}

const badOption = (message: string): UsageError => new UsageError('bad-option', `sessions(): ${message}`)

function checkStore(store: unknown): SessionStore {
  const methods = ['read', 'create', 'update', 'delete']
  if (methods.every((name) => typeof Object(store)[name] === 'function')) return store as SessionStore
  throw badOption(`the store needs the methods ${methods.join(', ')}. Use memoryStore() or redisStore(client)`)
}

function cookieSettings({
  name = 'session',
  ...given
}: SessionOptions['cookie'] = {}): Omit<Settings, 'keeper' | 'maxAge'> {
  // An attribute that is `undefined` must not replace its default.
  const attributes: Settings['attributes'] = Object.fromEntries(
    Object.entries(given).filter(([, set]) => set !== undefined),
  )
  try {
    formatCookie(name, { ...attributes, value: '' }, '')
  } catch (error) {
    throw badOption(`the cookie cannot be sent (${error})`)
  }
  return { cookieName: name, attributes }
}

/** Binds the settings. A plain secret or store is checked at once, and a service's when the app starts. */
function provideSettings(options: SessionOptions): Extension {
  checkOptions('sessions()', options, 'secret', 'store', 'maxAge', 'cookie')
  const { secret, store, maxAge = 7 * 24 * 3600, cookie } = options
  checkOptions('sessions({ cookie })', cookie, 'name', 'domain', 'path', 'secure', 'sameSite', 'partitioned')
  if (secret && store) throw badOption('give a secret or a store, not both. With a store, the cookie is a random id')
  if (!(Number.isSafeInteger(maxAge) && maxAge > 0)) throw badOption(`maxAge is in whole seconds, not ${maxAge}`)
  const common = { maxAge, ...cookieSettings(cookie) }
  const keep = (given: unknown): Keeper =>
    store ? storeKeeper(checkStore(given), maxAge) : sealedKeeper(checkSecrets(given))
  return provide(settings, setting<unknown, Keeper>(store ?? secret, keep), (keeper) => ({ ...common, keeper }))
}

const onSession = <Data>(
  kind: string,
  apply: (data: Data, current: Session, exchange: Exchange, result: Result) => unknown,
): Extension =>
  effectHandler<Data>({
    kind: `sessions.${kind}`,
    apply: (data, exchange, result) =>
      andThen(exchange.resolve(session), (current) =>
        current.allOrNothing(() => apply(data, current, exchange, result)),
      ),
  })

/**
 * Sessions and flash attributes, for the app's `use`. No cookie is set until something is stored.
 * @example
 * const secret = service(env(z.object({ SESSION_SECRET: z.string() })), (config) => config.SESSION_SECRET)
 * createApp({ controllers, use: [sessions({ secret })] })
 */
export const sessions = (options: SessionOptions): Extensions => [
  provideSettings(options ?? {}),
  onSession('set', assign),
  onSession<{ name: string }>('remove', ({ name }, current) => current.write(valuePrefix + name, null)),
  onSession('renew', (_, current) => current.renew()),
  onSession('end', (_, current) => current.end()),
  onSession('flash', queueFlash),
  interceptor({ name: 'sessions', before: options.store && noteArrival, after: addFlashToModel }),
]
