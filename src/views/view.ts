import { type Awaitable, andThen } from '../http/awaitable.ts'
import { parseAccept, preference } from '../http/media-type.ts'
import { UsageError } from '../http/usage-error.ts'
import {
  type Answer,
  type Exchange,
  isResult,
  type Outgoing,
  problem,
  type Result,
  type ResultOptions,
  result,
} from '../index.ts'
import { HTML_TYPE, isHtml } from './html.ts'
import { completeModel, type Model } from './model.ts'
import { staysInRoot } from './names.ts'
import { nameFromPath, refuseAlias, visitorChooses } from './path-view.ts'
import { refusePromise } from './promises.ts'
import { findView } from './view-resolver.ts'

/** What `view` makes. */
export type ViewResult = Result<'view', { name: string | undefined; model: Model }>

/** HTML, unless the route says what it produces. An error page is not bound by the route. */
function typeOfPage(exchange: Exchange): string {
  const offers = exchange.produces ?? []
  if (!offers.length) return HTML_TYPE
  const ranges = parseAccept(exchange.header('accept'))
  const best = offers.reduce((one, other) => (preference(ranges, other) < preference(ranges, one) ? other : one))
  return /charset=/i.test(best) ? best : `${best}; charset=utf-8`
}

function toResponse(page: string | Answer, name: string, exchange: Exchange): Outgoing | Answer {
  const body = isHtml(page) ? page.data : page
  if (typeof body === 'string') return { status: 200, headers: { 'content-type': typeOfPage(exchange) }, body }
  if (isResult(body) || body instanceof Error || body instanceof Response) return body
  throw new UsageError('bad-return', `The view "${name}" must return html\`…\`, a string or a result`)
}

function renderView({ data }: ViewResult, exchange: Exchange): Awaitable<Outgoing | Answer> {
  const name = data.name ?? nameFromPath(exchange)
  const chosen = data.name === undefined && visitorChooses(exchange)
  const missing = (reason: string): Answer => {
    // The absence of a name that the visitor chose is no fault of the program's.
    if (chosen) return problem(404)
    throw new UsageError('bad-return', `There is no view ${JSON.stringify(name)}. ${reason}`)
  }
  if (!staysInRoot(name)) {
    return missing('A name looks like "owners/list": no part is empty or starts with a dot, and none has \\, : or %')
  }
  const refusal = chosen && refuseAlias(exchange)
  if (refusal) return refusal
  return andThen(findView(name, exchange), (found) =>
    typeof found === 'function'
      ? andThen(completeModel(data.model, exchange), (model) =>
          andThen(found(model, exchange), (page) => toResponse(page, name, exchange)),
        )
      : missing(`Looked for: ${found.tried.join(', ')}`),
  )
}

/**
 * A page, as a name and a model. With no name, it is the path below `basePath`, less its extension.
 * @example
 * const showOwner = (owner: Owner) => view('owners/show', { owner })
 */
export function view(name?: string, model: object = {}, options?: ResultOptions): ViewResult {
  if (name !== undefined && typeof name !== 'string') {
    throw new UsageError(
      'bad-part',
      'view() takes a name first. For the name of the path, write view(undefined, model)',
    )
  }
  refusePromise(model, 'view()')
  // `object` admits a value whose type is an interface, which `Model` would not.
  return result('view', { name, model: model as Model }, options, renderView)
}

/**
 * Whether a result is a view.
 * @example
 * interceptor({ after: (_exchange, result) => void (isView(result) && console.log(result.data.name)) })
 */
export const isView = (value: unknown): value is ViewResult => isResult(value, 'view')

/**
 * A copy of a view with more in its model, replacing what has the same name. Any other result comes back as it is.
 * @example
 * interceptor({ after: (exchange, result) => addToModel(result, { path: exchange.path }) })
 */
export function addToModel(given: Result, attributes: Readonly<Model>): Result {
  refusePromise(attributes, 'addToModel()')
  return isView(given) ? { ...given, data: { ...given.data, model: { ...given.data.model, ...attributes } } } : given
}
