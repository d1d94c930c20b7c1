import { type Formatters, IntlMessageFormat } from 'intl-messageformat'
import { checkOptions } from '../http/options.ts'
import { UsageError } from '../http/usage-error.ts'
import { derive, type Resolver } from '../index.ts'
import { canonicalTag, fallbacksOf } from './languages.ts'
import { locale, requiredSettings } from './locale.ts'

/** Gives a message as plain text. A key that no language has comes back as it is. */
export type Translate<Key extends string = string> = (
  key: Key,
  values?: Readonly<Record<string, string | number | bigint | boolean | Date | null | undefined>>,
) => string

type KeysOf<Bundle> = Bundle extends unknown ? keyof Bundle & string : never

/** Making an `Intl` formatter costs far more than using one. */
function formattersFor(timeZone: string): Formatters {
  const memo = <Options, T>(make: (tags?: string | string[], options?: Options) => T) => {
    const made = new Map<string, T>()
    return (tags?: string | string[], options?: Options): T => {
      const key = JSON.stringify([tags, options])
      const formatter = made.get(key) ?? make(tags, options)
      made.set(key, formatter)
      return formatter
    }
  }
  return {
    // The library's own copy of the options type differs from TypeScript's.
    getNumberFormat: memo((tags, options) => new Intl.NumberFormat(tags, options as Intl.NumberFormatOptions)),
    getDateTimeFormat: memo(
      (tags, options?: Intl.DateTimeFormatOptions) => new Intl.DateTimeFormat(tags, { timeZone, ...options }),
    ),
    getPluralRules: memo((tags, options?: Intl.PluralRulesOptions) => new Intl.PluralRules(tags, options)),
  } as Formatters
}

function explained<T>(key: string, tag: string, run: () => T): T {
  try {
    return run()
  } catch (error) {
    throw new UsageError(
      'bad-option',
      `The message "${key}" in ${tag}: ${error instanceof Error ? error.message : error}`,
    )
  }
}

/**
 * A resolver of ICU messages in the request's language. A key falls back from `zh-CN` to `zh` to the default
 * language. Dates are shown in UTC unless `timeZone` says otherwise.
 * @example
 * const t = messages({ en: { pets: '{count, plural, one {# pet} other {# pets}}' }, zh: { pets: '{count} 只宠物' } })
 * controller().get('/count', t, (translate) => translate('pets', { count: 2 }))
 */
export function messages<const Bundles extends Readonly<Record<string, Readonly<Record<string, string>>>>>(
  bundles: Bundles,
  options: { timeZone?: string } = {},
): Resolver<Translate<KeysOf<Bundles[keyof Bundles]>>, never> {
  checkOptions('messages()', options, 'timeZone')
  const formatting = { ignoreTag: true, formatters: formattersFor(options.timeZone ?? 'UTC') }
  // Parsed now, so that a broken message stops the app and not one page in one language.
  const parsed = new Map(
    Object.entries(bundles).map(([tag, bundle]) => {
      const canonical = canonicalTag(tag, 'messages')
      const parse = (text: string) => new IntlMessageFormat(text, canonical, undefined, formatting).getAst()
      const entries = Object.entries(bundle).map(
        ([key, text]) => [key, explained(key, tag, () => parse(text))] as const,
      )
      return [canonical, new Map(entries)]
    }),
  )
  const compiled = new Map<string, IntlMessageFormat>()

  /** A message is formatted for the language that it was found for, so English text keeps English plurals. */
  function find(key: string, tag: string): IntlMessageFormat | undefined {
    const id = `${tag} ${key}`
    if (compiled.has(id)) return compiled.get(id)
    const ast = fallbacksOf(tag)
      .map((each) => parsed.get(each)?.get(key))
      .find(Boolean)
    return ast && compiled.set(id, new IntlMessageFormat(ast, tag, undefined, formatting)).get(id)
  }

  return derive(locale, requiredSettings, function translate(tag, { fallback }): Translate {
    return (key, values) => {
      const message = find(key, tag) ?? find(key, fallback)
      return message ? explained(key, tag, () => [message.format(values)].flat().join('')) : key
    }
  })
}
