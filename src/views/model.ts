import { type Awaitable, andThen, fold, orElse } from '../http/awaitable.ts'
import { unlessStuck } from '../http/patience.ts'
import { UsageError } from '../http/usage-error.ts'
import {
  type Exchange,
  type Extension,
  type ExtensionPoint,
  extensionPoint,
  HttpError,
  isResult,
  type Resolver,
} from '../index.ts'
import { refusePromise } from './promises.ts'

/** What a view is given to show. */
export type Model = Record<string, unknown>

interface Attributes {
  needs: readonly Resolver[]
  entries: readonly [string, unknown][]
}

const attributes: ExtensionPoint<Attributes> = /* @__PURE__ */ extensionPoint('modelAttributes')

export const isResolver = (value: unknown): value is Resolver =>
  typeof value === 'object' && value !== null && 'metadata' in value && 'read' in value

/**
 * Adds constants, and the values of resolvers, to the model of every view in its scope, error pages included.
 * They are computed only when a view is shown. The handler's own model wins, then the nearest scope.
 * @example
 * modelAttributes({ site: 'Pet Clinic', user: currentUser, locale })
 */
export function modelAttributes(given: Readonly<Model>): Extension {
  if (typeof given !== 'object' || isResolver(given)) {
    throw new UsageError('bad-part', 'modelAttributes() takes an object, such as { user: currentUser }')
  }
  refusePromise(given, 'modelAttributes()')
  return attributes({ needs: Object.values(given).filter(isResolver), entries: Object.entries(given) })
}

/** An error page does without an attribute that fails or hangs: that may be the very error it is there to show. */
const readForPage = <T>(source: Resolver<T>, exchange: Exchange): Awaitable<T | undefined> =>
  orElse<T | undefined>(
    () => (exchange.error === undefined ? exchange.resolve(source) : unlessStuck(exchange.resolve(source), exchange)),
    (error) => {
      if (exchange.error === undefined) throw error
      if (error !== exchange.error && !(error instanceof HttpError || isResult(error))) exchange.report(error)
      return undefined
    },
  )

/** The handler's model over the global attributes. It is a copy, as a handler may return one object every time. */
export function completeModel(own: Model, exchange: Exchange): Awaitable<Model> {
  const globals = exchange.extensions(attributes).flatMap(({ entries }) => entries)
  return fold(globals, { ...own }, (model, [name, source]) => {
    if (Object.hasOwn(model, name) && model[name] !== undefined) return model
    return andThen(isResolver(source) ? readForPage(source, exchange) : source, (value) =>
      value === undefined ? model : { ...model, [name]: value },
    )
  })
}
