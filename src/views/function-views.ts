import { type Awaitable, andThen } from '../http/awaitable.ts'
import { UsageError } from '../http/usage-error.ts'
import type { Extension, ResultOptions } from '../index.ts'
import { localeFallbacks } from '../locale/index.ts'
import { type Html, isHtml } from './html.ts'
import { localizedNames } from './names.ts'
import type { ViewResult } from './view.ts'
import { viewResolver } from './view-resolver.ts'

/** Views by name, each a function of its own model. */
export type FunctionViews = Readonly<Record<string, (model: never) => Awaitable<Html>>>

type ModelOf<Page, Global extends PropertyKey> = Page extends (model: infer M extends object) => unknown
  ? Omit<M, Global> & Partial<M>
  : object

/**
 * The type of a `view` that takes only the names of these views, each with its model. `Global` names the
 * attributes that the handler need not give.
 * @example
 * const page: TypedView<typeof pages, 'user'> = view
 */
export type TypedView<Pages extends FunctionViews, Global extends string = never> = <Name extends keyof Pages & string>(
  name: Name,
  model: ModelOf<Pages[Name], Global>,
  options?: ResultOptions,
) => ViewResult

/**
 * A view resolver over functions that return `html`. A key such as `home.zh` serves `home` in that language.
 * @example
 * functionViews({ hello: ({ name }: { name: string }) => html`<h1>Hello, ${name}</h1>` })
 */
export function functionViews(pages: FunctionViews): Extension {
  const byName = new Map(Object.entries(pages))
  for (const [name, page] of byName) {
    if (typeof page !== 'function') throw new UsageError('bad-option', `functionViews: "${name}" is not a function`)
  }
  return viewResolver(localeFallbacks, (name, tags) => {
    const page = localizedNames(name, tags)
      .map((each) => byName.get(each))
      .find(Boolean)
    if (!page) return { tried: [`functionViews (which has ${[...byName.keys()].join(', ')})`] }
    // A plain template literal escapes nothing, and is one forgotten word away.
    const checked = (markup: unknown): Html => {
      if (isHtml(markup)) return markup
      throw new UsageError('bad-return', `The view "${name}" must return html\`…\`, not a plain ${typeof markup}`)
    }
    // `TypedView` checks the model where the handler gives it.
    return (model) => andThen(page(model as never), checked)
  })
}
