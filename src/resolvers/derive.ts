import { BindingError, type BindingIssue } from '../contracts/binding-error.ts'
import { invoke, toCall } from '../contracts/chain.ts'
import {
  describe,
  type InputsOf,
  type ProblemsIn,
  type Resolved,
  type Resolver,
  resolver,
  type Values,
} from '../contracts/resolver.ts'
import { andThen, orElse } from '../http/awaitable.ts'
import { UsageError } from '../http/usage-error.ts'
import { gatherErrors } from './gather.ts'

/** Whether a forward cannot change a value. An attribute outlives one, but the target's interceptors may set it anew. */
export const isSettled = (need: Resolver): boolean => !!need.metadata.stable && !('settable' in need)

/** What `derive` makes. `run` is its function, for a unit test to call. */
export interface Derived<Args extends readonly unknown[], R, Inputs>
  extends Resolver<Resolved<R>, Inputs | ProblemsIn<R>> {
  readonly run: (...args: Args) => R
}

/**
 * A resolver made from others, computed at most once per request. A result or a problem that the function
 * returns stops the chain, and is left out of the argument's type.
 * @example
 * const currentUser = derive(header('x-token'), users, (token, store) => store.byToken(token) ?? problem(401))
 */
export function derive<const Needs extends readonly Resolver[], R>(
  ...declaration: [...resolvers: Needs, compute: (...args: Values<Needs>) => R]
): Derived<Values<Needs>, R, InputsOf<Needs[number]>> {
  const call = toCall('derive', declaration)
  const metadata = {
    name: call.run.name || 'derive',
    needs: call.needs,
    stable: call.needs.every(isSettled),
  }
  return { ...resolver(metadata, (exchange) => invoke(call, exchange) as R), run: call.run as () => R }
}

/** The value, or why it could not be bound and what was typed. */
export type Attempt<T> =
  { ok: true; value: T } | { ok: false; errors: readonly BindingIssue[]; input: Readonly<Record<string, string>> }

/**
 * Hands binding errors to the handler instead of answering 400, so that it can show a form again.
 * @example
 * controller().post('/pets', attempt(form(Pet)), (pet) => (pet.ok ? redirect('/pets') : view('pet-form', pet)))
 */
export const attempt = <T, Inputs>(inner: Resolver<T, Inputs>): Resolver<Attempt<T>, Inputs> => ({
  metadata: { name: `attempt(${describe(inner)})`, needs: [inner], lenient: true, stable: isSettled(inner) },
  read: (exchange) =>
    orElse<Attempt<T>>(
      () => andThen(exchange.resolve(inner), (value) => ({ ok: true, value })),
      (error) => {
        if (!(error instanceof BindingError)) throw error
        return andThen(gatherErrors(error, [{ needs: [inner], supplies: true }], exchange), ({ errors, input }) => ({
          ok: false,
          errors,
          input,
        }))
      },
    ),
})

/**
 * A typed slot that an extension fills with `exchange.set`. Two with one name are still two slots.
 * @example
 * const tenant = attribute<string>('tenant')
 * interceptor({ before: (exchange) => exchange.set(tenant, exchange.url.hostname) })
 */
export function attribute<T>(name: string): Resolver<T, never> {
  const read = (): never => {
    throw new UsageError(
      'unset-attribute',
      `The attribute "${name}" was read before an extension filled it with exchange.set()`,
    )
  }
  return Object.assign({ metadata: { name, stable: true }, read }, { settable: true })
}
