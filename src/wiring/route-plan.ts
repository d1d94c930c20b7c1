import { type ExceptionHandler, invoke, toCall, type Verdict } from '../contracts/chain.ts'
import type { Exchange } from '../contracts/exchange.ts'
import type { Extension, ExtensionPoint, Extensions } from '../contracts/extension.ts'
import type { EntryStep, ExitStep, RoutePlan, Selector, Wrapper } from '../contracts/plan.ts'
import { isResolver, type Resolver, type Schema } from '../contracts/resolver.ts'
import type { ComposedRoute } from '../dispatch/dispatcher.ts'
import { argumentStep, checkStep, closingStep, handlerStep, resultStep, type Step } from '../dispatch/steps.ts'
import { atOnce } from '../http/at-once.ts'
import { ignore } from '../http/awaitable.ts'
import { parsePatterns } from '../routing/pattern.ts'
import { isService } from '../services/service.ts'
import { Scope, toExtensions } from './scope.ts'

/** Whether a step only binds input or fetches a service, and so cannot be a login check. */
const isPlainBinding = ({ supplies, needs }: Step): boolean =>
  supplies && needs.every((need) => need.metadata.in || isService(need))

/** Gathers what a route's parts add to it, and then composes its chain. */
export class RouteDraft implements RoutePlan {
  readonly method: string
  readonly path: string
  readonly basePath: string
  readonly notes: Record<string, string> = {}
  consumes: readonly string[] = []
  produces: readonly string[] = []
  status: number | undefined = undefined
  returns: Schema | undefined = undefined
  scope: Scope
  /** The chain's steps, by their place. `wrapping` resolves what the wrappers need. */
  readonly #steps: Record<'first' | 'entry' | 'wrapping' | 'result' | 'after', Step[]> = {
    first: [],
    entry: [],
    wrapping: [],
    result: [],
    after: [],
  }
  readonly #wrappers: Wrapper[] = []
  readonly #exceptionHandlers: ExceptionHandler[][] = []
  readonly #selectors = new Map<Selector, string>()
  /** That of the point whose hook is running. It names the steps that the hook adds. */
  #label = ''

  constructor(method: string, path: string, basePath: string, scope: Scope) {
    this.method = method
    this.path = path
    this.basePath = basePath
    this.scope = scope
  }

  /** Links the parts of one scope. The outermost comes first. */
  linkScope(parts: readonly (Resolver | Extension)[]): void {
    this.#exceptionHandlers.unshift([])
    for (const part of parts) this.#link(part)
  }

  #link(part: Resolver | Extension): void {
    if (isResolver(part)) return void this.#steps.entry.push(argumentStep(part))
    const outer = this.#label
    this.#label = part.point.label
    atOnce(part.point.hooks?.link?.(part.value, this), this.#label)
    this.#label = outer
  }

  extensions<T>(point: ExtensionPoint<T>): readonly T[] {
    return this.scope.extensions(point)
  }

  before(...declaration: unknown[]): void {
    const call = toCall('before', declaration)
    const name = `${this.#label} ${call.run.name}`.trim()
    this.step({ name, needs: call.needs, run: (exchange) => invoke(call, exchange) as Verdict })
  }

  step(step: EntryStep | ExitStep): void {
    const { first, entry, result, after } = this.#steps
    const { name = this.#label, at } = step
    if (at === 'result') result.push(resultStep(name, step))
    else if (at === 'after') after.unshift(resultStep(name, step))
    else if (at === 'first') first.push(checkStep(name, step))
    else {
      const place = at === 'binding' ? entry.findLastIndex((each) => !isPlainBinding(each)) + 1 : entry.length
      entry.splice(place, 0, checkStep(name, step as EntryStep))
    }
  }

  wrap(wrapper: Wrapper, needs: readonly Resolver[] = []): void {
    const run = (exchange: Exchange): Verdict => invoke({ needs, run: ignore }, exchange) as Verdict
    this.#steps.wrapping.push(checkStep(this.#label, { needs, run }))
    this.#wrappers.unshift(wrapper)
  }

  catches(handler: ExceptionHandler): void {
    this.#exceptionHandlers[0]?.push(handler)
  }

  select(selector: Selector, key: string): void {
    this.#selectors.set(selector, key)
  }

  use(...extensions: Extensions[]): void {
    const added = toExtensions(extensions, 'route', `${this.#label} on ${this.method} ${this.path}`)
    // As the farthest scope, so that what the app itself declared wins.
    this.scope = new Scope([...this.scope.levels, added])
    for (const each of added) this.#link(each)
  }

  compose(handler: (...args: unknown[]) => unknown): ComposedRoute {
    const { method, path, notes, consumes, produces, status, returns } = this
    const { first, entry, wrapping, result, after } = this.#steps
    const call = handlerStep(handler, this.#wrappers)
    const steps = [...first, ...entry, ...wrapping, call, ...result]
    return {
      method,
      path,
      handler: call.name,
      chain: [...steps, ...after].map(({ name }) => name),
      resolvers: steps.flatMap(({ needs }) => needs),
      consumes,
      produces,
      status,
      returns,
      notes,
      extensions: this.scope.extensions,
      limits: this.scope.limits,
      exceptionHandlers: this.#exceptionHandlers,
      patterns: parsePatterns(path),
      selectors: [...this.#selectors.keys()],
      asks: `${[...this.#selectors.values()].sort()}`,
      // With nothing after it, the end of the chain closes them.
      steps: after.length ? [...steps, closingStep, ...after] : steps,
    }
  }
}
