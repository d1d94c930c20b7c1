import { type Awaitable, andThen, fold, ignore, orElse } from '../http/awaitable.ts'
import {
  doc,
  type Exchange,
  type Extension,
  extensionPoint,
  type InputsOf,
  problem,
  type Resolver,
  UsageError,
  type Verdict,
} from '../index.ts'
import { noteLogins } from './access.ts'
import { checkLogin, isResolver, loginsIn } from './login.ts'

/** RFC 9068 has `scope`; Entra ID and Okta have `scp`. */
function listedIn(value: unknown): readonly unknown[] | undefined {
  const { scope, scp, scopes } = Object(value)
  const listed = scope ?? scp ?? scopes
  if (listed === undefined) return undefined
  return typeof listed === 'string' ? listed.split(' ') : Array.isArray(listed) ? listed : []
}

/** The scopes in a login's value. Where a schema or a `derive` has left them out, those of the login it was made from. */
function grantedTo(login: Resolver, value: unknown, exchange: Exchange): Awaitable<readonly unknown[]> {
  if (value === undefined || value instanceof Error) return []
  const addFrom = (granted: readonly unknown[], need: Resolver): Awaitable<readonly unknown[]> => {
    // Any other need may hold what the client chose to send.
    if (!loginsIn(need).length) return granted
    // `get` starts nothing, so a login that was replaced or passed over is not asked now.
    const inner = orElse<unknown>(() => exchange.get(need), ignore)
    return andThen(inner, (it) => andThen(grantedTo(need, it, exchange), (more) => [...granted, ...more]))
  }
  return listedIn(value) ?? fold(login.metadata.needs ?? [], [], addFrom)
}

function demand(names: readonly string[], granted: readonly unknown[]): Verdict {
  if (names.every((name) => granted.includes(name))) return undefined
  const scope = names.join(' ')
  const headers = { 'www-authenticate': `Bearer error="insufficient_scope", scope="${scope}"` }
  return problem(403, `This needs the scope ${scope}.`, { headers })
}

const demands = /* @__PURE__ */ extensionPoint<{ login: Resolver; names: readonly string[] }>('scopes', {
  link({ login, names }, route) {
    const check = (value: unknown, exchange: Exchange): Verdict =>
      andThen(grantedTo(login, value, exchange), (granted) => demand(names, granted)) as Verdict
    route.step({
      needs: [login],
      run: (exchange) => andThen(exchange.resolve(login), (value) => check(value, exchange)) as Verdict,
    })
    if (!names.length) return
    route.notes.scopes = [...new Set([...(route.notes.scopes?.split(' ') ?? []), ...names])].join(' ')
    route.use(doc({ logins: [{ of: login, scopes: names }], responses: { 403: 'A scope is missing' } }))
  },
  check: (routes) => noteLogins(routes),
})

/**
 * A guard that needs a login with all of these scopes, or answers 403 `insufficient_scope`. With no names it needs
 * just the login. Scopes are read from `scope`, `scp` or `scopes`, as a list or as text with spaces.
 * @example
 * controller('/orders').use(scopes(claims)).post('/', scopes(claims, 'orders:write'), body(Order), place)
 */
export function scopes<Login extends Resolver>(
  login: Login,
  ...names: string[]
): Extension & { readonly '~types'?: { inputs: InputsOf<Login> } } {
  // With no name to look for, anything but a required login would let everybody in.
  if (!(isResolver(login) && names.length)) checkLogin('scopes()', login)
  if (!names.every((name) => typeof name === 'string' && /^[!#-[\]-~]+$/.test(name))) {
    throw new UsageError('bad-part', "scopes() takes one name for each argument, as in scopes(login, 'read', 'write')")
  }
  return demands({ login, names })
}
