import { type Awaitable, andThen } from '../http/awaitable.ts'
import { isToken, mergeHeaders, splitList } from '../http/headers.ts'
import { checkOptions, pathOptions } from '../http/options.ts'
import { isSameOrigin, type Origins, originTest } from '../http/origins.ts'
import {
  attribute,
  type Exchange,
  type Extension,
  filter,
  type HeaderRecord,
  HttpError,
  type Outgoing,
  type PathSelection,
  problem,
  type Setting,
  setting,
  UsageError,
} from '../index.ts'

/** The argument of `cors`. In `origins`, `methods` and `headers`, `'*'` allows any. */
export interface CorsOptions<Allowed = Origins> extends PathSelection {
  /** Who may call. */
  origins: Allowed
  /** By default GET, HEAD and POST. */
  methods?: '*' | readonly string[]
  /** The request headers that a page may set. By default, any. */
  headers?: '*' | readonly string[]
  /** The response headers that a page may read, beyond the few that it always can. */
  exposedHeaders?: readonly string[]
  /** Lets a page send cookies and read the answer. */
  credentials?: boolean
  /** The seconds for which a browser may keep a preflight's answer. Default 1,800. */
  maxAge?: number
}

/** Gives the headers for a cross-origin request, or refuses it. `asked` is the method that a preflight asks about. */
type Policy = (exchange: Exchange, origin: string, asked: string | undefined) => HeaderRecord | HttpError

function namesIn(option: string, given: string | readonly string[]): string[] {
  const names = [given].flat()
  if (names.every(isToken)) return names
  throw new UsageError('bad-option', `cors({ ${option} }) takes a list with one name in each item`)
}

function toPolicy(origins: Origins, options: CorsOptions<unknown>): Policy {
  const { credentials = false, maxAge = 1800 } = options
  if (!origins) throw new UsageError('bad-option', "cors() needs origins, such as ['https://app.example'] or '*'")
  const anyOrigin = [origins].flat().includes('*')
  if (anyOrigin && credentials) {
    throw new UsageError(
      'bad-option',
      "cors({ origins: '*', credentials: true }) would let every site act as your users. List the origins",
    )
  }
  if (!(Number.isInteger(maxAge) && maxAge >= 0))
    throw new UsageError('bad-option', 'cors({ maxAge }) takes a whole number of seconds')
  const allowsOrigin = anyOrigin ? () => true : originTest(origins, 'cors({ origins })')
  const methods = namesIn('methods', options.methods ?? ['GET', 'HEAD', 'POST']).map((name) => name.toUpperCase())
  const headers = namesIn('headers', options.headers ?? '*').map((name) => name.toLowerCase())
  const exposed = namesIn('exposedHeaders', options.exposedHeaders ?? []).join(', ')
  const anyMethod = methods.includes('*')
  const allowsHeader = (name: string): boolean => headers.includes('*') || headers.includes(name.toLowerCase())
  const refuse = (what: string, option: string): HttpError =>
    problem(403, `Cross-origin requests ${what} are not allowed. The server can allow them with cors({ ${option} }).`)

  return (exchange, origin, asked) => {
    const method = asked ?? exchange.method
    if (!allowsOrigin(origin, exchange)) return refuse('from this origin', 'origins')
    if (!(anyMethod ? isToken(method) : methods.includes(method))) return refuse('with this method', 'methods')
    const granted: HeaderRecord = { 'access-control-allow-origin': anyOrigin ? '*' : origin }
    if (credentials) granted['access-control-allow-credentials'] = 'true'
    if (exposed) granted['access-control-expose-headers'] = exposed
    if (!asked) return granted

    // As in Spring, the allowed ones are listed, and the browser refuses the rest.
    const wanted = splitList(exchange.header('access-control-request-headers') ?? '')
    const allowed = wanted.filter(allowsHeader).join(', ')
    if (wanted.length && !allowed) return refuse('with these headers', 'headers')
    if (allowed) granted['access-control-allow-headers'] = allowed
    granted['access-control-allow-methods'] = anyMethod ? method : methods.join(', ')
    granted['access-control-max-age'] = `${maxAge}`
    return granted
  }
}

const decided = /* @__PURE__ */ attribute<true>('cors')
const vary = 'Origin, Access-Control-Request-Method, Access-Control-Request-Headers'

function addVary({ headers }: Outgoing): void {
  if (headers.vary) mergeHeaders(headers, { vary })
  else headers.vary = vary
}

function apply(policy: Policy, origin: string, exchange: Exchange): Outgoing | HttpError | undefined {
  const asked = exchange.method === 'OPTIONS' ? exchange.header('access-control-request-method') : undefined
  const granted = policy(exchange, origin, asked)
  if (granted instanceof HttpError) return granted
  // They hold nothing but checked options and the request's own header values.
  exchange.beforeSend(({ headers }) => void Object.assign(headers, granted))
  return asked ? { status: 200, headers: {}, body: null } : undefined
}

/**
 * Lets pages of other origins call some paths, and refuses the rest with 403. It answers preflights ahead of
 * all interceptors, and its headers are on errors too. Of several that cover a path, the first decides.
 * @example
 * cors({ include: '/api/*', origins: ['https://app.example'], methods: ['GET', 'PUT'], credentials: true })
 */
export function cors(options: CorsOptions<Setting<Origins>>): Extension {
  checkOptions(
    'cors()',
    options,
    'origins',
    'methods',
    'headers',
    'exposedHeaders',
    'credentials',
    'maxAge',
    ...pathOptions,
  )
  const given = { ...options }
  const { origins, include, exclude } = given
  const policy = setting(origins, (allowed) => toPolicy(allowed, given))
  const before = (exchange: Exchange): Awaitable<Outgoing | HttpError | undefined> => {
    if (exchange.get(decided)) return undefined
    exchange.set(decided, true)
    // Also without an Origin, or a cache would hand this answer to a page that needs the headers.
    exchange.beforeSend(addVary)
    const origin = exchange.header('origin')
    if (origin === undefined || isSameOrigin(origin, exchange)) return undefined
    return andThen(exchange.resolve(policy), (decide) => apply(decide, origin, exchange))
  }
  return filter({ include, exclude, needs: [policy], before })
}
