import { type Call, toCall, type Verdict } from '../contracts/chain.ts'
import { type Extension, extensionPoint } from '../contracts/extension.ts'
import type { InputsOf, ProblemsIn, Resolver, Values } from '../contracts/resolver.ts'

const guards = /* @__PURE__ */ extensionPoint<Call>('guard', {
  link: ({ needs, run }, route) => route.before(...needs, run as () => Verdict),
})

/** What `guard` makes. */
export type Guard<R extends readonly Resolver[], Problems = never> = Extension<
  Call<(...args: Values<R>) => Verdict>
> & {
  readonly '~types'?: { inputs: InputsOf<R[number]> | Problems }
}

/**
 * A check that adds no argument. Among a route's parts it runs at its position.
 * @example
 * const adminOnly = guard(currentUser, (user) => (user.admin ? undefined : problem(403)))
 */
export const guard = <const R extends readonly Resolver[], V extends Verdict = Verdict>(
  ...declaration: [...resolvers: R, check: (...args: Values<R>) => V]
): Guard<R, ProblemsIn<V>> => guards(toCall('guard', declaration)) as Guard<R, ProblemsIn<V>>
