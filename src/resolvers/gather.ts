import { isCustom } from '../binding/shape.ts'
import { BindingError, type BindingIssue } from '../contracts/binding-error.ts'
import { converter } from '../contracts/converter.ts'
import type { Exchange } from '../contracts/exchange.ts'
import type { Resolver } from '../contracts/resolver.ts'
import { type Awaitable, andThen, fold, orElse } from '../http/awaitable.ts'
import { adviceFor } from '../results/advice.ts'

/** Resolvers in the order in which they would have run, and whether a check comes after them. */
interface Group {
  needs: readonly Resolver[]
  supplies: boolean
}

/** Whether binding an input runs none of the app's own code: no refinement, transform, converter or advice. */
function isInert({ metadata: { in: source, schema } }: Resolver, exchange: Exchange): boolean {
  if (schema && (schema['~standard'].vendor !== 'zod' || isCustom(schema))) return false
  const isContent = source === 'body' || source === 'form'
  return !isContent || !(exchange.extensions(converter).length || adviceFor(exchange).some((each) => each.afterRead))
}

/** The inputs that may still be bound. Past a check that could not run, which may be a login, only inert ones are. */
function inputsLeft(groups: readonly Group[], exchange: Exchange): Resolver[] {
  const inputs: Resolver[] = []
  let unchecked = false
  const visit = (resolver: Resolver, reported: boolean): void => {
    const { in: source, raw, needs = [], lenient } = resolver.metadata
    // Raw bodies have no schema to fail.
    if (source && !raw && reported && (!unchecked || isInert(resolver, exchange))) inputs.push(resolver)
    if (source || 'recipe' in resolver) return
    for (const need of needs) visit(need, reported && !lenient)
    unchecked ||= !lenient
  }
  for (const { needs, supplies } of groups) {
    for (const need of needs) visit(need, true)
    unchecked ||= !supplies
  }
  return inputs
}

/** Completes a binding failure with those of the inputs that had not been read yet. Any other refusal ends it. */
export function gatherErrors(first: BindingError, left: readonly Group[], exchange: Exchange): Awaitable<BindingError> {
  const failures = new Set([first])
  const note = (error: unknown): void => {
    if (!(error instanceof BindingError)) throw error
    failures.add(error)
  }
  return andThen(
    fold<Resolver, unknown>(inputsLeft(left, exchange), undefined, (_, input) =>
      orElse(() => exchange.resolve(input), note),
    ),
    () => {
      if (failures.size === 1) return first
      const errors = new Map<string, BindingIssue>()
      let input = {}
      for (const failure of failures) {
        for (const issue of failure.errors) errors.set(JSON.stringify(issue), issue)
        input = { ...input, ...failure.input }
      }
      return new BindingError([...errors.values()].slice(0, exchange.limits.errors), input)
    },
  )
}
