import { checkOptions } from '../http/options.ts'
import { UsageError } from '../http/usage-error.ts'
import { type Exchange, type Extension, type Resolver, resolver } from '../index.ts'
import { localeFallbacks } from '../locale/index.ts'
import { compile, type Loaded } from './liquid-engine.ts'
import { isResolver } from './model.ts'
import { localizedNames, staysInRoot } from './names.ts'
import { type TemplateSource, templateReader } from './template-source.ts'
import { viewResolver } from './view-resolver.ts'

type Prefixes = string | readonly string[]

/** The argument of `liquid`. */
export interface LiquidOptions {
  templates: TemplateSource
  /** Goes before each name, such as `pages/`. A list is tried in order, and a resolver chooses for each request. */
  prefix?: Prefixes | Resolver<Prefixes>
  /** Goes after each name. Default `.liquid`. */
  suffix?: string
  /** More filters. What one returns is escaped, unless it is `html`. */
  filters?: Readonly<Record<string, (...args: never[]) => unknown>>
  /** Further options of liquidjs, such as `strictVariables` or `timezoneOffset`. */
  options?: Readonly<Record<string, unknown>>
}

function fixedPrefixes(given: Prefixes): Resolver<Prefixes> {
  const wrong = [given].flat().find((prefix) => !staysInRoot(`${prefix}name`))
  if (wrong === undefined) return resolver({ name: 'prefix' }, () => given)
  throw new UsageError('bad-option', `liquid(): the prefix "${wrong}" must be a path inside templates, such as pages/`)
}

/**
 * A view resolver over Liquid templates, with escaping on. Layouts and partials are found as views are, and
 * `home.zh.liquid` serves `home` in that language.
 * @example
 * liquid({ templates: directory('views') })
 * liquid({ templates: { 'hello.liquid': '<h1>Hello, {{ name }}</h1>' } })
 */
export function liquid(given: LiquidOptions): Extension {
  checkOptions('liquid()', given, 'templates', 'prefix', 'suffix', 'filters', 'options')
  const { templates, prefix = '', suffix = '.liquid', filters = {}, options = {} } = given
  const read = templateReader(templates)

  async function load(name: string, prefixes: Prefixes, tags: readonly string[], exchange: Exchange): Promise<Loaded> {
    // A prefix or a partial's name may have come from the request.
    const tried = [prefixes]
      .flat()
      .flatMap((folder) => localizedNames(name, tags).map((each) => folder + each + suffix))
      .filter(staysInRoot)
    for (const path of tried) {
      const text = await read(path, exchange)
      if (text !== undefined) return { path, text }
    }
    return { tried }
  }

  const prefixResolver = isResolver(prefix) ? prefix : fixedPrefixes(prefix)
  return viewResolver(prefixResolver, localeFallbacks, async function (name, prefixes, tags) {
    const found = await load(name, prefixes, tags, this)
    if ('tried' in found) return found
    return compile(found.text, found.path, {
      load: (partial, exchange) => load(partial, prefixes, tags, exchange),
      locale: tags[0] ?? 'en',
      filters,
      options,
    })
  })
}
