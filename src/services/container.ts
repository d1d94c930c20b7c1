import type { Exchange } from '../contracts/exchange.ts'
import { describe, type Recipe, type Resolver, type Service } from '../contracts/resolver.ts'
import { andThen, fold, ignore, isPromise, orElse } from '../http/awaitable.ts'
import { UsageError } from '../http/usage-error.ts'
import { isService, type Lender } from './service.ts'

type Closable = Partial<Record<symbol | 'close', unknown>> | undefined

/** One app's services. */
export class Container implements Lender {
  /** A Worker's bindings, once a request has brought them. */
  bindings: object | undefined
  /** Waits for a step of `close`. A server puts one with a deadline here. */
  patience = (work: unknown): unknown => work
  readonly #recipes: Map<Resolver, Recipe>
  readonly #checked = new Set<Resolver>()
  readonly #instances = new Map<Resolver, unknown>()
  /** In the order in which they became ready, so a service comes after all it needs. */
  readonly #ready = new Set<unknown>()
  #shutdown: AbortController | undefined

  constructor(provided: readonly { target: Resolver; recipe: Recipe }[]) {
    this.#recipes = new Map(provided.map(({ target, recipe }) => [target, recipe]))
    for (const target of this.#recipes.keys()) this.check(target, 'provide()')
  }

  /** Made at first use, which a Worker does not allow at its top level. */
  get shutdown(): AbortController {
    this.#shutdown ??= new AbortController()
    return this.#shutdown
  }

  /** Whether a resolver's value comes from here: it is a service, or `provide` has replaced it. */
  supplies(resolver: Resolver): boolean {
    return 'recipe' in resolver || this.#recipes.has(resolver)
  }

  /** Fails for an unbound token, a cycle, or a service that needs a request's value. */
  check(resolver: Resolver, user: string, trail: readonly Resolver[] = []): void {
    if (this.#checked.has(resolver)) return
    const path = [...trail, resolver]
    const where = (): string => [user, ...path.map(describe)].join(' -> ')
    if (trail.includes(resolver)) throw new UsageError('service-cycle', `Services need each other: ${where()}`)
    const needs = this.supplies(resolver) ? this.#recipeFor(resolver)?.needs : (resolver.metadata.needs ?? [])
    if (!needs) {
      // An add-on names its token after the call that binds it, such as `sessions()`.
      const mend = describe(resolver).endsWith('()') ? describe(resolver) : 'provide(token, factory)'
      throw new UsageError('unbound-token', `A token is not bound: ${where()}. Add ${mend} to the app's use`)
    }
    for (const need of needs) {
      if (this.supplies(resolver) && !isService(need)) {
        throw new UsageError(
          'wrong-scope',
          `A service cannot need a request's value: ${where()} -> ${describe(need)}. Use derive()`,
        )
      }
      this.check(need, user, path)
    }
    this.#checked.add(resolver)
  }

  #recipeFor(service: Resolver): Recipe | undefined {
    return this.#recipes.get(service) ?? (service as Service).recipe
  }

  get(service: Resolver, exchange?: Exchange): unknown {
    const recipe = this.#recipeFor(service)
    if (recipe?.borrowed) return recipe.run(this)
    const known = this.#instances.get(service)
    if (known !== undefined || this.#instances.has(service)) return known
    // An extension or a job may resolve a service that nothing declared.
    this.check(service, 'resolve()')
    const { needs, run } = recipe as Recipe
    const args = fold(needs, [] as unknown[], (got, need) =>
      andThen(this.get(need, exchange), (value) => [...got, value]),
    )
    const made = andThen(
      andThen(args, (values) => run(...values)),
      (instance) => {
        this.#instances.set(service, instance)
        this.#ready.add(instance)
        return instance
      },
    )
    if (isPromise(made)) {
      this.#instances.set(service, made)
      // A failure is forgotten, so the next use tries again. In a Worker the promise would die with this
      // request, and leave the others that await it hanging.
      const settled = made.catch(() => this.#instances.delete(service))
      exchange?.waitUntil(settled)
    }
    return made
  }

  async resolve<T>(service: Service<T>, bindings?: object): Promise<T> {
    if (!isService(service)) throw new UsageError('wrong-scope', "app.resolve() takes a service, not a request's value")
    this.bindings ??= bindings
    return this.get(service) as T
  }

  async start(): Promise<void> {
    for (const resolver of this.#checked) if (this.supplies(resolver)) await this.get(resolver)
  }

  /** Disposes of every instance, last made first, even if some of them fail. */
  async close(): Promise<void> {
    this.#shutdown?.abort()
    this.#shutdown = undefined
    await orElse(() => this.patience(Promise.allSettled(this.#instances.values())), ignore)
    const instances = [...this.#ready].reverse() as Closable[]
    this.#ready.clear()
    this.#instances.clear()
    const errors: unknown[] = []
    for (const instance of instances) {
      try {
        const dispose = instance?.[Symbol.asyncDispose] ?? instance?.[Symbol.dispose] ?? instance?.close
        if (typeof dispose === 'function') await this.patience(dispose.call(instance))
      } catch (error) {
        errors.push(error)
      }
    }
    if (errors.length) throw new AggregateError(errors, 'Some services failed to close')
  }
}
