import { parse as parseCookies } from 'cookie-es'
import { type Awaitable, andThen } from '../http/awaitable.ts'
import { mergeHeaders } from '../http/headers.ts'
import {
  derive,
  type Exchange,
  type Input,
  type Resolver,
  resolver,
  type Schema,
  schemaValidator,
  UsageError,
} from '../index.ts'
import { afterScheme, checkName, describeScheme, invalidToken, missingToken } from './credentials.ts'
import { type JwtOptions, verifierOf } from './jwt-options.ts'
import { asLogin, type Marks } from './login.ts'
import type { Outcome } from './verifier.ts'

/** What a token says, where no schema tells more. */
export interface JwtClaims {
  iss?: string
  sub?: string
  aud?: string | string[]
  /** In seconds since 1970, as are `nbf` and `iat`. */
  exp?: number
  nbf?: number
  iat?: number
  [claim: string]: unknown
}

type Authorization<Text> = Input<'header', 'authorization', Schema<Text>> & { readonly '~login': true }

function tokenReader(scheme: string, cookie: string | undefined): (exchange: Exchange) => string | undefined {
  checkName('jwt()', 'scheme', scheme)
  const fromHeader = afterScheme('authorization', scheme)
  if (cookie === undefined) return fromHeader
  checkName('jwt()', 'cookie', cookie)
  const filter = (name: string): boolean => name === cookie
  // An empty cookie is what a logout may leave behind, and counts as none.
  return (exchange) =>
    fromHeader(exchange) ?? (parseCookies(exchange.header('cookie') ?? '', { filter })[cookie] || undefined)
}

/**
 * A login that gives the claims of a bearer token. Its keys are found by discovery from the issuer, or given as
 * `secret`, `key` or `jwks`.
 * @example
 * const claims = jwt({ issuer: 'https://id.example', audience: 'orders', claims: z.object({ sub: z.string() }) })
 * controller().get('/me', claims, ({ sub }) => findUser(sub))
 */
export function jwt<Claims = JwtClaims>(
  options: JwtOptions<Claims> & { cookie: string },
): Resolver<Claims, Authorization<string | undefined>>
export function jwt<Claims = JwtClaims>(options: JwtOptions<Claims>): Resolver<Claims, Authorization<string>>
export function jwt(options: JwtOptions): Resolver {
  const verifier = verifierOf(options)
  const { scheme = 'Bearer', cookie, claims: schema } = options
  const tokenOf = tokenReader(scheme, cookie)
  const accept = (outcome: Outcome): unknown => (typeof outcome === 'string' ? invalidToken(scheme, outcome) : outcome)

  function read(exchange: Exchange): Awaitable<unknown> {
    // A shared cache keeps clear of an Authorization header by itself, but not of a cookie.
    if (cookie) exchange.beforeSend(({ headers }) => mergeHeaders(headers, { vary: 'Cookie' }))
    const token = tokenOf(exchange)
    if (token === undefined) return missingToken(scheme)
    return andThen(exchange.resolve(verifier), (it) => andThen(it.verify(token, exchange), accept))
  }

  const marks: Marks = { rule: 'jwt', isTried: (exchange) => tokenOf(exchange) !== undefined }
  const verified = asLogin(resolver({ needs: [verifier], stable: true }, read), marks, [
    { schemes: describeScheme('Authorization', scheme, { bearerFormat: 'JWT' }) },
    ...(cookie ? [{ schemes: { cookie: { type: 'apiKey', in: 'cookie', name: cookie } } }] : []),
  ])
  if (schema === undefined) return verified

  if (!schema?.['~standard']) throw new UsageError('bad-option', 'jwt(): claims is a schema, such as z.object({ ... })')
  const validate = schemaValidator(schema)
  const fitting = derive(verified, (claims) =>
    andThen(validate(claims), (outcome) =>
      outcome.issues ? invalidToken(scheme, "The token's claims are not accepted.") : outcome.value,
    ),
  )
  return asLogin(fitting, marks, undefined)
}
