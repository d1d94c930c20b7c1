import {
  attempt,
  type BindingIssue,
  body,
  bodyAdvice,
  controller,
  converter,
  cookie,
  createApp,
  field,
  form,
  header,
  param,
  query,
  type Resolver,
  type Route,
  resolver,
} from '../../index.ts'
import type { RouteInput } from './inputs.ts'
import type { Wire } from './wire.ts'

/** Why a request does not fit a route's schemas. */
export interface Misfit extends BindingIssue {
  /** The route may not accept a request with it. */
  enforced: boolean
}

/** The built-in resolver that an input's metadata describes. */
function rebuild({ in: source, name, schema, separator, raw }: RouteInput): Resolver | undefined {
  if (raw) return undefined
  if (source === 'body') return schema && body(schema)
  if (name === undefined)
    return schema && (source === 'form' ? form(schema) : source === 'query' ? query(schema) : undefined)
  if (source === 'query') return query(name, schema, { separator })
  return { path: param, header, cookie, form: field }[source ?? 'header'](name, schema)
}

/**
 * Tells whether a request is valid, by binding it in an app that has the route's inputs and nothing else. Checking
 * the value before it is encoded would not do: `1` is a fine string in a query, and a blank is no number but absent.
 */
export function twinOf(route: Route, inputs: readonly RouteInput[]): (wire: Wire) => Promise<Misfit[]> {
  const attempts = inputs.flatMap((input) => {
    const bound = input.expected && rebuild(input)
    return bound ? { bound: attempt(bound), enforced: input.enforced } : []
  })
  if (!attempts.length) return async () => []
  let misfits: Misfit[] = []
  const bindAll = resolver({}, async (exchange) => {
    for (const { bound, enforced } of attempts) {
      const outcome = await exchange.resolve(bound)
      if (!outcome.ok) misfits.push(...outcome.errors.map((issue) => ({ ...issue, enforced })))
    }
  })
  const readers = route.extensions(bodyAdvice).flatMap(({ afterRead }) => (afterRead ? bodyAdvice({ afterRead }) : []))
  const twin = createApp({
    controllers: [controller().all(route.path, bindAll, () => undefined)],
    use: [route.extensions(converter).toReversed().map(converter), readers.toReversed()],
    // A schema that throws does so in the real app too, where it is reported.
    onError() {},
  })
  return async ({ target, ...init }) => {
    misfits = []
    await twin.fetch(new Request(`http://localhost${target}`, init))
    return misfits
  }
}
