import type { Failure } from '../contracts/exchange.ts'
import type { Resolver } from '../contracts/resolver.ts'
import { isAnswer, isResult } from '../contracts/result.ts'
import { problem } from '../http/http-error.ts'
import { isFailure } from '../results/failure.ts'
import type { CachedValue, Turn } from './state.ts'

/** Lets every open `scoped` resolver finish, the innermost first. Each learns of a failure or a timeout before it. */
export async function closeBrackets(turn: Turn, failure: Failure | undefined): Promise<Failure | undefined> {
  const bracket = turn.brackets?.pop()
  if (!bracket) return failure
  return closeBrackets(turn, await bracket.close(failure ?? (turn.overtaken ? { error: problem(503) } : undefined)))
}

/** Whether a chain's outcome ends open brackets. A forward leaves that to its target, unless its status is a failure. */
export const endsBrackets = ({ brackets }: Turn, outcome: unknown): boolean =>
  !!brackets?.length && !(isResult(outcome, 'forward') && (outcome.status ?? 200) < 400)

/** Closes the brackets on a chain's outcome, an answer or an error. It gives the outcome that stands after that. */
export async function settleBrackets(turn: Turn, outcome: unknown): Promise<unknown> {
  turn.waiting++
  const failed = !isAnswer(outcome) || (await isFailure(outcome))
  const failure = await closeBrackets(turn, failed ? { error: outcome } : undefined)
  turn.waiting--
  return failure ? failure.error : outcome
}

const restsOnScoped = (resolver: Resolver): boolean =>
  'brackets' in resolver || !!resolver.metadata.needs?.some(restsOnScoped)

/** The cached values, less those of `scoped` resolvers and all that was made from them. */
export function withoutScoped(values: CachedValue | undefined): CachedValue | undefined {
  const earlier = values && withoutScoped(values.earlier)
  return !values || restsOnScoped(values.resolver) ? earlier : { ...values, earlier }
}
