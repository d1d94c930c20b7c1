import { type Awaitable, andThen, orElse } from '../http/awaitable.ts'
import { mergeHeaders } from '../http/headers.ts'
import { unlessStuck } from '../http/patience.ts'
import {
  type Effect,
  type Exchange,
  type ExtensionPoint,
  extensionPoint,
  HttpError,
  type Resolver,
  resolver,
  token,
} from '../index.ts'
import { closestTag, fallbacksOf, fromPosix } from './languages.ts'

/** Where a visitor's choice of language is kept. A session value fits as it is. */
export interface LocaleStore extends Resolver<string | undefined> {
  set(tag: string): Effect
}

/** What `locales` has settled at start-up. */
export interface LocaleSettings {
  supported: readonly string[]
  fallback: string
  query: string | undefined
  stored: Resolver<string | undefined> | undefined
  negotiate(header: string): string
}

export const localeSettings: ExtensionPoint<LocaleSettings> = /* @__PURE__ */ extensionPoint('locales', 'app')

/** The same settings as a service, so that an app which reads the locale without `locales()` fails at start-up. */
export const requiredSettings = /* @__PURE__ */ token<LocaleSettings>('locales() of springlet/locale')

export interface Choice {
  tag: string
  /** The query asked for a language other than the stored one. */
  switched: boolean
}

/** A preference is not worth a failed request, least of all on the error page of the store that failed. */
const readStored = ({ stored }: LocaleSettings, exchange: Exchange): Awaitable<string | undefined> =>
  orElse(
    () => stored && unlessStuck(exchange.resolve(stored), exchange),
    (error) => {
      if (!(error instanceof HttpError || error === exchange.error)) exchange.report(error)
      return undefined
    },
  )

function choose(settings: LocaleSettings, exchange: Exchange): Awaitable<Choice> {
  const { supported, query, negotiate } = settings
  const match = (text: unknown): string | undefined =>
    text && typeof text === 'string' ? closestTag(fromPosix(text), supported) : undefined
  const asked = match(query && exchange.search && exchange.query.get(query))
  return andThen(readStored(settings, exchange), (stored) => ({
    tag: asked ?? match(stored) ?? negotiate(exchange.header('accept-language') ?? ''),
    switched: asked !== undefined && asked !== stored,
  }))
}

/** The request's language, with no mark on the response. */
export const choice: Resolver<Choice> = /* @__PURE__ */ resolver(
  { name: 'locale choice', stable: true, needs: [requiredSettings] },
  (exchange) => andThen(exchange.resolve(requiredSettings), (settings) => choose(settings, exchange)),
)

/** Reading this tells caches that the response depends on the language. */
export const varyByLanguage: Resolver<void> = /* @__PURE__ */ resolver({ name: 'vary', stable: true }, (exchange) => {
  const vary = exchange.extensions(localeSettings)[0]?.stored ? 'Accept-Language, Cookie' : 'Accept-Language'
  exchange.beforeSend(({ headers }) => mergeHeaders(headers, { vary }))
})

/**
 * The request's language: always one of the tags given to `locales`. Reading it adds `Vary` and `Content-Language`.
 * @example
 * controller().get('/price', locale, (tag) => (1234.5).toLocaleString(tag))
 */
export const locale: Resolver<string, never> = /* @__PURE__ */ resolver(
  { name: 'locale', stable: true, needs: [choice] },
  (exchange) =>
    andThen(exchange.resolve(choice), ({ tag }) => {
      exchange.resolve(varyByLanguage)
      exchange.beforeSend(({ headers, body }) => {
        // The titles of problems are in English, whoever asks.
        if (body !== null && headers['content-type'] !== 'application/problem+json') headers['content-language'] ??= tag
      })
      return tag
    }),
)

/**
 * The tags to try for something that exists in several languages, most specific first: `['zh-CN', 'zh']`.
 * The list is empty in an app without `locales`, so an add-on can use it either way.
 * @example
 * viewResolver(localeFallbacks, (name, tags) => tags.map((tag) => pages.get(`${tag}/${name}`)).find(Boolean))
 */
export const localeFallbacks: Resolver<string[], never> = /* @__PURE__ */ resolver(
  { name: 'localeFallbacks' },
  (exchange) => (exchange.extensions(localeSettings).length ? andThen(exchange.resolve(locale), fallbacksOf) : []),
)
