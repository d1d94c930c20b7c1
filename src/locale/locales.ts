import { parse } from 'cookie-es'
import { andThen } from '../http/awaitable.ts'
import { checkOptions } from '../http/options.ts'
import { Recent } from '../http/recent.ts'
import { UsageError } from '../http/usage-error.ts'
import {
  type Exchange,
  type Extensions,
  filter,
  interceptor,
  provide,
  type Resolver,
  resolver,
  setCookie,
  validationMessages,
} from '../index.ts'
import { canonicalTag, fallbacksOf, negotiateLanguage } from './languages.ts'
import { choice, type LocaleStore, localeSettings, requiredSettings, varyByLanguage } from './locale.ts'
import { type ValidationWording, wordingFor } from './validation.ts'

/** The argument of `locales`. */
export interface LocaleOptions {
  /** Language tags. The first is the default. */
  supported: readonly string[]
  /** Keeps the visitor's choice in a cookie of this name, for a year. */
  cookie?: string
  /** Keeps it in a session value instead. */
  session?: LocaleStore
  /** The query field that switches language: `lang` where a choice is kept, and otherwise none. */
  query?: string | false
  /** The wording of binding errors, by language. `zh` serves `zh-CN` too. */
  validation?: Readonly<Record<string, ValidationWording>>
}

const badOption = (message: string): UsageError => new UsageError('bad-option', `locales() ${message}`)

const YEAR = 365 * 24 * 60 * 60

function negotiator(supported: readonly string[], fallback: string): (header: string) => string {
  // Clients send few distinct headers, and matching scripts is slow.
  const known = new Recent<string>()
  return (header) => known.get(header) ?? known.set(header, negotiateLanguage(header, supported) ?? fallback, 128)
}

const cookieValue = (name: string): Resolver<string | undefined> =>
  resolver({ name: 'locale cookie', stable: true }, (exchange) => parse(exchange.header('cookie') ?? '')[name])

/** A filter, so that a switch on an error page, or ahead of a login redirect, is remembered too. */
const keepInCookie = (name: string): Extensions =>
  filter((exchange, next) => {
    if (!exchange.search) return next()
    return andThen(exchange.resolve(choice), ({ tag, switched }) => {
      if (switched) setCookie(exchange, name, { value: tag, maxAge: YEAR })
      return next()
    })
  })

const keepInSession = (store: LocaleStore): Extensions =>
  interceptor({
    name: 'locale',
    needs: [store],
    after: (exchange, result) =>
      exchange.search
        ? andThen(exchange.resolve(choice), ({ tag, switched }) =>
            switched ? { ...result, effects: [store.set(tag), ...(result.effects ?? [])] } : undefined,
          )
        : undefined,
  })

function translateErrors(given: Readonly<Record<string, ValidationWording>>, supported: readonly string[]): Extensions {
  const byTag = new Map(Object.entries(given).map(([tag, each]) => [canonicalTag(tag, 'locales validation'), each]))
  for (const [tag, wording] of byTag) {
    if (!supported.flatMap(fallbacksOf).includes(tag)) {
      throw new UsageError('bad-option', `locales: validation has "${tag}", which serves none of ${supported}`)
    }
    if (!(wording.localeError || wording.faults)) {
      throw new UsageError(
        'bad-option',
        `locales: validation.${tag} needs a called zod locale, such as zhCN(), or faults`,
      )
    }
  }
  const wordings = new Map(
    supported.map((tag) => [
      tag,
      fallbacksOf(tag)
        .map((each) => byTag.get(each))
        .find(Boolean),
    ]),
  )
  const before = (exchange: Exchange) =>
    andThen(exchange.resolve(choice), ({ tag }) => {
      const vary = (): void => void exchange.resolve(varyByLanguage)
      exchange.set(validationMessages, wordingFor(tag, wordings.get(tag), vary))
    })
  return interceptor({ name: 'locale', before })
}

/**
 * The languages of an app. A request's comes from the query, else the kept choice, else `Accept-Language`.
 * It goes in the app's `use`.
 * @example
 * locales({ supported: ['en', 'zh-CN'], cookie: 'lang', validation: { zh: zhCN() } })
 */
export function locales(options: LocaleOptions): Extensions {
  checkOptions('locales()', options, 'supported', 'cookie', 'session', 'query', 'validation')
  const { supported: tags = [], cookie, session, validation, query = cookie || session ? 'lang' : false } = options
  if (cookie !== undefined && !/^[\w.-]+$/.test(typeof cookie === 'string' ? cookie : ''))
    throw badOption("needs the name of a cookie, such as { cookie: 'lang' }")
  const supported = Array.from(tags, (tag) => canonicalTag(tag, 'locales'))
  const [fallback] = supported
  if (!fallback) throw badOption("needs its languages, such as { supported: ['en', 'fr'] }")
  if (cookie && session) throw badOption('takes a cookie or a session value, not both')
  const settings = {
    supported,
    fallback,
    query: query || undefined,
    stored: cookie ? cookieValue(cookie) : session,
    negotiate: negotiator(supported, fallback),
  }
  return [
    localeSettings(settings),
    provide(requiredSettings, () => settings),
    cookie ? keepInCookie(cookie) : [],
    session ? keepInSession(session) : [],
    validation ? translateErrors(validation, supported) : [],
  ]
}
