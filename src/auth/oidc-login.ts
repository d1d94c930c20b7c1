import { type Awaitable, andThen } from '../http/awaitable.ts'
import { isRead } from '../http/conditional.ts'
import {
  type Answer,
  type Controller,
  controller,
  exchange as currentExchange,
  derive,
  doc,
  type Exchange,
  extensionPoint,
  forwardedPrefix,
  problem,
  type Resolver,
  redirect,
  type Schema,
  schemaValidator,
  UsageError,
} from '../index.ts'
import { endSession, renewSession, sessionValue } from '../session/index.ts'
import { anonymous } from './access.ts'
import { unauthorized } from './credentials.ts'
import type { JwtClaims } from './jwt.ts'
import { asLogin } from './login.ts'
import { type OidcLoginOptions, providerOf } from './oidc-options.ts'
import { homeOf, keepPending, localPage, takePending } from './oidc-pending.ts'
import { newProofs, type Provider, type SignedIn } from './oidc-provider.ts'

/** What `oidcLogin` makes: a login, with the routes that sign in and out. */
export interface OidcLogin<Claims = JwtClaims> extends Resolver<Claims, never> {
  /** For the app's `controllers`: `GET /auth/login`, `GET /auth/callback` and `POST /auth/logout`. */
  readonly routes: Controller<string, never>
}

/** What the session holds. */
interface Account {
  version: 1
  claims: JwtClaims
  /** The provider's hint at sign-out. */
  idToken?: string
}

const Account: Schema<Account | undefined, Account | undefined> = {
  '~standard': {
    version: 1,
    vendor: 'springlet',
    validate: (value) => ({ value: Object(value).version === 1 ? (value as Account) : undefined }),
  },
}

function toAccount({ claims: { nonce, at_hash, ...claims }, idToken }: SignedIn): Account {
  // A session in a cookie has under 3 KB, and sign-out can do without the hint.
  const fits = JSON.stringify(claims).length + idToken.length < 2000
  return { version: 1, claims, ...(fits && { idToken }) }
}

/** Marks the routes of one login, so that they are found wherever they are mounted. */
const ownedBy = /* @__PURE__ */ extensionPoint<unknown>('oidcLogin')

/** The URL that a browser has for one of the app's paths. */
const publicUrl = (exchange: Exchange, path: string): string =>
  new URL(exchange.origin + (exchange.get(forwardedPrefix) ?? '') + path).href

const headers = { 'cache-control': 'no-store' }

/**
 * Sign-in for a site, by OpenID Connect's code flow with PKCE. As a login it gives the user's claims from the session,
 * and sends a visitor to the provider and back. It needs `sessions()`.
 * @example
 * const user = oidcLogin({ issuer: 'https://id.example', clientId: 'shop', clientSecret })
 * const site = controller().get('/account', user, ({ name }) => `Hello, ${name}`)
 * createApp({ controllers: [user.routes, site], use: [sessions({ secret })] })
 */
export function oidcLogin<Claims = JwtClaims>(options: OidcLoginOptions<Claims>): OidcLogin<Claims> {
  const provider = providerOf(options)
  const { path = '/auth', scopes = ['profile', 'email'], parameters, claims: schema } = options
  const scope = [...new Set(['openid', ...scopes])].join(' ')
  const account = sessionValue(`oidcLogin ${path}`, Account)
  const validate = schema && schemaValidator(schema)
  const fitting = (claims: JwtClaims): Awaitable<unknown> =>
    validate ? andThen(validate(claims), (outcome) => (outcome.issues ? undefined : outcome.value)) : claims

  function pathTo(last: string, { routes }: Exchange): string {
    const route = routes.find((each) => each.path.endsWith(last) && each.extensions(ownedBy).includes(provider))
    if (route) return route.path
    throw new UsageError(
      'missing-add-on',
      "oidcLogin() has no page to sign in at. Add its routes to the app's controllers",
    )
  }

  const callbackUrl = (exchange: Exchange): string => publicUrl(exchange, pathTo('/callback', exchange))

  async function signIn(exchange: Exchange, idp: Provider): Promise<Answer> {
    const proofs = newProofs()
    const callback = callbackUrl(exchange)
    const url = await idp.signInUrl(exchange, proofs, { ...parameters, scope, redirect_uri: callback })
    keepPending(exchange, callback, { ...proofs, to: localPage(exchange.query.get('returnTo'), exchange) })
    return redirect(url, { external: true, headers })
  }

  async function finishSignIn(exchange: Exchange, idp: Provider, earlier: Account | undefined): Promise<Answer> {
    const callback = callbackUrl(exchange)
    const pending = takePending(exchange, callback)
    if (!pending) return problem(400, 'This sign-in has expired, or began in another browser. Start it again.')
    const next = toAccount(await idp.finish(exchange, pending, callback))
    if (!(await fitting(next.claims))) return problem(403, 'This account cannot sign in here.')
    // A visitor's cart stays, but one user does not inherit another's session.
    const isOther = earlier && !(idp.issued(earlier.claims) && earlier.claims.sub === next.claims.sub)
    return redirect(pending.to, { headers, effects: [isOther ? endSession() : renewSession(), account.set(next)] })
  }

  async function signOut(exchange: Exchange, idp: Provider, current: Account | undefined): Promise<Answer> {
    const home = homeOf(exchange)
    const isOurs = current && idp.issued(current.claims)
    const url = isOurs && (await idp.signOutUrl(exchange, current.idToken, publicUrl(exchange, home)))
    return redirect(url || home, { external: true, headers, effects: [endSession()] })
  }

  /** Only a page load can go to the provider and come back. A script or a form would lose its request. */
  function askToSignIn(exchange: Exchange): Answer {
    const page = pathTo('/login', exchange)
    if (!(isRead(exchange.method) && exchange.header('accept')?.includes('text/html'))) {
      return unauthorized('Sign in first.', `Session login="${publicUrl(exchange, page)}"`)
    }
    const returnTo = exchange.path + (exchange.search && `?${exchange.search}`)
    return redirect(`${page}?${new URLSearchParams({ returnTo })}`)
  }

  const user = derive(currentExchange, provider, account, (exchange, idp, current) =>
    andThen(current && idp.issued(current.claims) && fitting(current.claims), (it) => it || askToSignIn(exchange)),
  )
  const routes = controller(path)
    .use(anonymous, ownedBy(provider), doc({ hidden: true }))
    .get('/login', currentExchange, provider, signIn)
    .get('/callback', currentExchange, provider, account, finishSignIn)
    .post('/logout', currentExchange, provider, account, signOut)
  const schemes = {
    session: { type: 'apiKey', in: 'cookie', name: 'session', description: `Sign in at ${path}/login` },
  }
  // A session that has ended is no bad credential: its visitor is a guest.
  const marked = asLogin(user, { rule: 'oidcLogin', isTried: () => false }, [{ schemes }])
  // The routes stay out of the client's types, as they stay out of the document.
  return { ...marked, routes } as unknown as OidcLogin<Claims>
}
