import { type Awaitable, orElse } from '../http/awaitable.ts'
import {
  BindingError,
  derive,
  type Exchange,
  HttpError,
  type Input,
  isResult,
  problem,
  type Resolver,
  type Schema,
  UsageError,
} from '../index.ts'
import { asLogin, checkLogin, loginsIn, rulesOf } from './login.ts'

/** The same inputs, with the headers no longer required of the client. */
type Loosened<Inputs> =
  Inputs extends Input<'header', infer Name> ? Input<'header', Name, Schema<string | undefined>> : Inputs

type ValueOf<Login> = Login extends Resolver<infer T> ? T : never
type ReadBy<Login> = Login extends Resolver<unknown, infer Inputs> ? Inputs : never

const statusOf = (refusal: unknown): number | undefined => (refusal instanceof HttpError ? refusal.status : undefined)

/** The ways in which a login says that it does not know the caller. A 403 says that it does. */
const asksToLogIn = (refusal: unknown): boolean =>
  statusOf(refusal) === 401 || isResult(refusal, 'redirect') || lacksCredential(refusal)

/** A login of the app's own may simply require its header or its cookie. */
const lacksCredential = (refusal: unknown): boolean =>
  refusal instanceof BindingError && refusal.errors.every((error) => error.in === 'header' || error.in === 'cookie')

function triesAny(logins: readonly Resolver[]): (exchange: Exchange) => boolean {
  const marks = logins.flatMap(loginsIn)
  return (exchange) => marks.some((each) => each.isTried(exchange))
}

/** A resolver that may leave some of `logins` unread. */
const over = <T>(logins: readonly Resolver[], read: Resolver<T>['read']): Resolver<T, never> => ({
  metadata: derive(...logins, () => {}).metadata,
  read,
})

/**
 * Gives `undefined` for a request with no credentials. Bad ones are still a 401.
 * @example
 * controller().get('/articles', anonymous, optional(currentUser), (user) => listArticles(user?.id))
 */
export function optional<T, Inputs>(login: Resolver<T, Inputs>): Resolver<T | undefined, Loosened<Inputs>> {
  checkLogin('optional()', login)
  const isTried = triesAny([login])
  const read = (exchange: Exchange): Awaitable<T | undefined> =>
    orElse<T | undefined>(
      // It is asked even with no credentials, as `provide` may have replaced it.
      () => exchange.resolve(login),
      (refusal) => {
        if (asksToLogIn(refusal) && !isTried(exchange)) return undefined
        throw refusal
      },
    )
  return asLogin(over([login], read), { rule: undefined, isTried }, [{ of: login }, {}])
}

interface Refused {
  refusal: unknown
  tried: boolean
}

/** The answer when every login has refused. An outage comes first, as the credentials may have been good. */
function together(all: readonly Refused[]): unknown {
  const chosen =
    all.find(({ refusal }) => statusOf(refusal) === 503) ??
    all.find(({ tried }) => tried) ??
    all.find(({ refusal }) => isResult(refusal)) ??
    all.find(({ refusal }) => statusOf(refusal) === 401)
  const { refusal } = chosen ?? (all[0] as Refused)
  // A class of the app's own may have an exception handler.
  if (!(refusal instanceof HttpError && refusal.status === 401 && refusal.name === HttpError.name)) return refusal
  const challenges = all.flatMap((each) => (each.refusal as HttpError).headers?.['www-authenticate'] ?? [])
  const headers = { ...refusal.headers, 'www-authenticate': [...new Set(challenges)].join(', ') }
  return challenges.length ? problem(401, refusal.detail, { extra: refusal.extra, headers }) : refusal
}

/**
 * The value of the first login that accepts the request. If none does, the 401 has the challenge of each.
 * @example
 * const caller = either(jwt({ issuer, audience }), apiKey({ header: 'x-api-key' }, partners, findPartner))
 */
export function either<const Logins extends readonly [Resolver, Resolver, ...Resolver[]]>(
  ...logins: Logins
): Resolver<ValueOf<Logins[number]>, Loosened<ReadBy<Logins[number]>>> {
  if (logins.length < 2) throw new UsageError('bad-part', 'either() takes two logins or more')
  for (const each of logins) checkLogin('either()', each)
  const ways = logins.map((login) => ({ login, isTried: triesAny([login]) }))
  function read(exchange: Exchange, earlier: readonly Refused[] = []): unknown {
    const way = ways[earlier.length]
    if (!way) throw together(earlier)
    return orElse(
      () => exchange.resolve(way.login),
      (refusal) => {
        if (!(asksToLogIn(refusal) || statusOf(refusal) === 503)) throw refusal
        return read(exchange, [...earlier, { refusal, tried: way.isTried(exchange) }])
      },
    )
  }
  const rule = logins.map((each) => rulesOf(each).join(' and ')).join(' or ')
  return asLogin(
    over(logins, (exchange) => read(exchange) as ValueOf<Logins[number]>),
    { rule, isTried: triesAny(logins) },
    logins.map((of) => ({ of })),
  )
}
