import { checkOptions } from '../http/options.ts'
import {
  type Exchange,
  type Input,
  type InputsOf,
  type Resolver,
  type Schema,
  type Setting,
  UsageError,
  type Values,
} from '../index.ts'
import { afterScheme, unauthorized } from './credentials.ts'
import { asLogin, isResolver } from './login.ts'
import { type Found, lookUp, secretMatcher } from './lookup.ts'

/** What a client sent to `basic`. */
export interface BasicCredentials {
  name: string
  password: string
}

type Authorization = Input<'header', 'authorization', Schema<string>> & { readonly '~login': true }

type Account = {
  name: Setting<string | undefined>
  password: Setting<string | readonly string[] | undefined>
}

type Matcher = (text: string) => Promise<boolean>

const challenge = 'Basic realm="Restricted", charset="UTF-8"'

/** RFC 7617: a name has no colon, and neither part has a control character. */
function decode(encoded: string): BasicCredentials | undefined {
  try {
    const bytes = Uint8Array.from(atob(encoded), (char) => char.charCodeAt(0))
    const text = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes)
    const colon = text.indexOf(':')
    if (colon < 0 || text === ':' || /\p{Cc}/u.test(text)) return undefined
    return { name: text.slice(0, colon), password: text.slice(colon + 1) }
  } catch {
    return undefined
  }
}

function fixedAccount(account: Account): unknown[] {
  checkOptions('basic()', account, 'name', 'password')
  // Both are always compared, so that the time does not tell a right name.
  const find = async ({ name, password }: BasicCredentials, isName: Matcher, isPassword: Matcher): Promise<unknown> =>
    (await Promise.all([isName(name), isPassword(password)])).every(Boolean) && name
  return [
    secretMatcher('basic(): the name', account.name),
    secretMatcher('basic(): the password', account.password),
    find,
  ]
}

/**
 * A login by HTTP Basic. It gives what `find` does, and nothing is a 401. With one fixed account in place of `find`,
 * it compares in constant time and gives the name.
 * @example
 * const staff = basic(users, ({ name, password }, store) => store.withPassword(name, password))
 * const operator = basic({ name: 'ops', password: service(config, (it) => it.OPS_PASSWORD) })
 */
export function basic<const Needs extends readonly Resolver[], R>(
  ...declaration: [...resolvers: Needs, find: (credentials: BasicCredentials, ...args: Values<Needs>) => R]
): Resolver<Found<R>, Authorization | InputsOf<Needs[number]>>
export function basic(account: Account): Resolver<string, Authorization>
export function basic(...declaration: unknown[]): Resolver {
  const [first] = declaration
  const isAccount = typeof first === 'object' && first && !isResolver(first)
  if (isAccount && declaration.length > 1) {
    throw new UsageError('bad-part', 'basic() takes (...resolvers, find) or else ({ name, password })')
  }
  const read = afterScheme('authorization', 'Basic')
  const invalid = () => unauthorized('The name or the password is not valid.', challenge)
  const credential = (exchange: Exchange): unknown => {
    const encoded = read(exchange)
    if (encoded === undefined) return unauthorized('A name and a password are needed.', challenge)
    return decode(encoded) ?? invalid()
  }
  return asLogin(
    lookUp('basic()', credential, isAccount ? fixedAccount(first as Account) : declaration, invalid),
    { rule: 'basic', isTried: (exchange) => read(exchange) !== undefined },
    [{ schemes: { basic: { type: 'http', scheme: 'basic' } } }],
  )
}
