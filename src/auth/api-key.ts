import { checkOptions } from '../http/options.ts'
import {
  type Exchange,
  type HttpError,
  type Input,
  type InputsOf,
  type Resolver,
  type Schema,
  type Setting,
  UsageError,
  type Values,
} from '../index.ts'
import { afterScheme, checkName, describeScheme, invalidToken, missingToken, unauthorized } from './credentials.ts'
import { asLogin } from './login.ts'
import { type Found, lookUp, secretMatcher } from './lookup.ts'

type Carrying<Header> = Input<'header', Header, Schema<string>> & { readonly '~login': true }
type Secrets = Setting<string | readonly string[] | undefined>

/** Where `apiKey` finds the key. */
export interface ApiKeyOptions<Header extends string = string> {
  header: Header
  /** A word that stands before the key, such as `Bearer` in `authorization`. */
  scheme?: string
}

/**
 * A login by a key in a header. It gives what `find` does, and nothing is a 401. With a fixed `secret` in place of
 * `find`, it compares in constant time and gives `true`.
 * @example
 * const partner = apiKey({ header: 'x-api-key' }, partners, (key, store) => store.byKey(key))
 * const deployer = apiKey({ header: 'x-api-key', secret: service(config, (it) => it.DEPLOY_KEY) })
 */
export function apiKey<const Header extends string>(
  options: ApiKeyOptions<Header> & { secret: Secrets },
): Resolver<true, Carrying<Header>>
export function apiKey<const Header extends string, const Needs extends readonly Resolver[], R>(
  options: ApiKeyOptions<Header>,
  ...declaration: [...resolvers: Needs, find: (key: string, ...args: Values<Needs>) => R]
): Resolver<Found<R>, Carrying<Header> | InputsOf<Needs[number]>>
export function apiKey(options: ApiKeyOptions & { secret?: Secrets }, ...declaration: unknown[]): Resolver {
  if (typeof options !== 'object' || !options || 'secret' in options === declaration.length > 0) {
    throw new UsageError('bad-part', 'apiKey() takes ({ header }, ...resolvers, find) or else ({ header, secret })')
  }
  checkOptions('apiKey()', options, 'header', 'scheme', 'secret')
  const { header, scheme, secret } = options
  checkName('apiKey()', 'header', header)
  if (scheme !== undefined) checkName('apiKey()', 'scheme', scheme)

  const read = scheme ? afterScheme(header, scheme) : (exchange: Exchange) => exchange.header(header)?.trim()
  const challenge = `ApiKey header="${header}"`
  const missing = (): HttpError => (scheme ? missingToken(scheme) : unauthorized('The API key is missing.', challenge))
  const detail = 'The API key is not valid.'
  const invalid = (): HttpError => (scheme ? invalidToken(scheme, detail) : unauthorized(detail, challenge))
  const credential = (exchange: Exchange): string | HttpError => {
    const key = read(exchange)
    return key === undefined ? missing() : key || invalid()
  }
  const finder = declaration.length
    ? declaration
    : [secretMatcher('apiKey(): the secret', secret), (key: string, matches: (key: string) => unknown) => matches(key)]
  const schemes = scheme ? describeScheme(header, scheme) : { apiKey: { type: 'apiKey', in: 'header', name: header } }
  return asLogin(
    lookUp('apiKey()', credential, finder, invalid),
    { rule: 'apiKey', isTried: (exchange) => read(exchange) !== undefined },
    [{ schemes }],
  )
}
