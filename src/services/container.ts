import type { Exchange } from '../contracts/exchange.ts'
import { describe, type Resolver } from '../contracts/resolver.ts'
import { andThen, fold, ignore, isPromise } from '../http/awaitable.ts'
import { UsageError } from '../http/usage-error.ts'
import { isService, type Recipe, type Service } from './service.ts'

type Closable = Partial<Record<symbol | 'close', unknown>> | undefined

/** One app's services. */
export class Container {
  /** A Worker's bindings, once a request has brought them. */
  bindings: object | undefined
  readonly #recipes: Map<Service, Recipe>
  readonly #checked = new Set<Resolver>()
  readonly #instances = new Map<Service, unknown>()
  /** In the order in which they became ready, so a service comes after all it needs. */
  readonly #ready = new Set<unknown>()

  constructor(provided: readonly { target: Service; recipe: Recipe }[]) {
    this.#recipes = new Map(provided.map(({ target, recipe }) => [target, recipe]))
    for (const target of this.#recipes.keys()) this.check(target, 'provide()')
  }

  /** Fails for an unbound token, a cycle, or a service that needs a request's value. */
  check(resolver: Resolver, user: string, trail: readonly Resolver[] = []): void {
    if (this.#checked.has(resolver)) return
    const path = [...trail, resolver]
    const where = (): string => [user, ...path.map(describe)].join(' -> ')
    if (trail.includes(resolver)) throw new UsageError('service-cycle', `Services need each other: ${where()}`)
    const needs = isService(resolver) ? this.#recipeFor(resolver)?.needs : (resolver.metadata.needs ?? [])
    if (!needs) {
      // An add-on names its token after the call that binds it, such as `sessions()`.
      const mend = describe(resolver).endsWith('()') ? describe(resolver) : 'provide(token, factory)'
      throw new UsageError('unbound-token', `A token is not bound: ${where()}. Add ${mend} to the app's use`)
    }
    for (const need of needs) {
      if (isService(resolver) && !isService(need)) {
        throw new UsageError(
          'wrong-scope',
          `A service cannot need a request's value: ${where()} -> ${describe(need)}. Use derive()`,
        )
      }
      this.check(need, user, path)
    }
    this.#checked.add(resolver)
  }

  #recipeFor(service: Service): Recipe | undefined {
    return this.#recipes.get(service) ?? service.recipe
  }

  get(service: Service, exchange?: Exchange): unknown {
    if (service.from) return service.from(this.bindings)
    const known = this.#instances.get(service)
    if (known !== undefined || this.#instances.has(service)) return known
    // An extension may resolve a service that it did not declare.
    this.check(service, 'exchange.resolve()')
    const { needs, run } = this.#recipeFor(service) as Recipe
    const args = fold(needs, [] as unknown[], (got, need) =>
      andThen(this.get(need as Service, exchange), (value) => [...got, value]),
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

  async start(): Promise<void> {
    for (const resolver of this.#checked) if (isService(resolver)) await this.get(resolver)
  }

  /** Disposes of every instance, last made first, even if some of them fail. */
  async close(): Promise<void> {
    for (const pending of this.#instances.values()) if (isPromise(pending)) await pending.catch(ignore)
    const instances = [...this.#ready].reverse() as Closable[]
    this.#ready.clear()
    this.#instances.clear()
    const errors: unknown[] = []
    for (const instance of instances) {
      try {
        const dispose = instance?.[Symbol.asyncDispose] ?? instance?.[Symbol.dispose] ?? instance?.close
        if (typeof dispose === 'function') await dispose.call(instance)
      } catch (error) {
        errors.push(error)
      }
    }
    if (errors.length) throw new AggregateError(errors, 'Some services failed to close')
  }
}
