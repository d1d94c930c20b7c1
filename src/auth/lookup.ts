import { andThen } from '../http/awaitable.ts'
import { encodeText } from '../http/streams.ts'
import {
  type Answer,
  derive,
  type Exchange,
  type HttpError,
  type Resolver,
  resolver,
  type Service,
  type Setting,
  service,
  setting,
  UsageError,
} from '../index.ts'
import { isResolver } from './login.ts'

/** What `apiKey` or `basic` gives, of all that its function may return. */
export type Found<R> = Exclude<Awaited<R>, Answer | undefined | null | false | ''>

/** One secret, or several during a rotation. It admits `undefined`, so that an unset variable gets a clear message. */
type Secrets = string | readonly string[] | undefined

/** A resolver that hands a credential to the `find` at the end of a declaration. Anything falsy from that is refused. */
export function lookUp(
  owner: string,
  credential: (exchange: Exchange) => unknown,
  declaration: readonly unknown[],
  refuse: () => HttpError,
): Resolver<never, never> {
  const needs = declaration.slice(0, -1)
  const find = declaration.at(-1)
  if (typeof find !== 'function' || !needs.every(isResolver)) {
    throw new UsageError('bad-part', `${owner} takes resolvers and then a function that finds the caller`)
  }
  // The credential comes first, so that nothing else is read for a request that has none.
  const all: readonly Resolver[] = [resolver({ name: 'credential', stable: true }, credential), ...needs]
  const found = derive(...all, (...args: unknown[]) => andThen(find(...args), (it) => it || refuse()))
  // Each caller states the type that its `find` gives.
  return found as Resolver<never, never>
}

/** Web Crypto has no comparison of text, but it does check a MAC in constant time. */
async function comparerFor(secret: string): Promise<(text: string) => Promise<boolean>> {
  const bytes = encodeText(secret)
  const key = await crypto.subtle.importKey('raw', bytes, { name: 'HMAC', hash: 'SHA-256' }, false, ['sign', 'verify'])
  const mac = await crypto.subtle.sign('HMAC', key, bytes)
  return (text) => crypto.subtle.verify('HMAC', key, mac, encodeText(text))
}

/** A service that tells whether a text is one of the secrets, in a time that says nothing of them. */
export function secretMatcher(what: string, given: Setting<Secrets>): Service<(text: string) => Promise<boolean>> {
  const secrets = setting(given, (value) => {
    const list = [value].flat()
    if (list.length && list.every((each) => typeof each === 'string' && each.trim())) return list as string[]
    throw new UsageError('bad-option', `${what} is unset or blank`)
  })
  return service(secrets, async (list) => {
    const comparers = await Promise.all(list.map(comparerFor))
    return async (text: string) => (await Promise.all(comparers.map((equals) => equals(text)))).includes(true)
  })
}
