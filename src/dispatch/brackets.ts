import type { Failure } from '../contracts/exchange.ts'
import { isAnswer, isFailure, isResult } from '../contracts/result.ts'
import type { Turn } from './state.ts'

/** Lets every open `scoped` resolver finish, the innermost first. Each learns of a failure in one inside it. */
export async function closeBrackets(turn: Turn, failure: Failure | undefined): Promise<Failure | undefined> {
  const bracket = turn.brackets?.pop()
  return bracket ? closeBrackets(turn, await bracket.close(failure)) : failure
}

/** Whether a chain's outcome ends open brackets. A forward leaves them open, so that its target's outcome decides. */
export const endsBrackets = ({ brackets }: Turn, outcome: unknown): boolean =>
  !!brackets?.length && !isResult(outcome, 'forward')

/** Closes the brackets on a chain's outcome, an answer or an error. It gives the outcome that stands after that. */
export async function settleBrackets(turn: Turn, outcome: unknown): Promise<unknown> {
  const failure = await closeBrackets(turn, isAnswer(outcome) && !isFailure(outcome) ? undefined : { error: outcome })
  return failure ? failure.error : outcome
}
