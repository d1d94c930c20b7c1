import type { Failure } from '../contracts/exchange.ts'
import { isAnswer, isFailure, isResult } from '../contracts/result.ts'
import type { RequestState } from './state.ts'

/** Lets every open `scoped` resolver finish, the innermost first. Each learns of a failure in one inside it. */
export async function closeBrackets(state: RequestState, failure: Failure | undefined): Promise<Failure | undefined> {
  const bracket = state.brackets?.pop()
  return bracket ? closeBrackets(state, await bracket.close(failure)) : failure
}

/** Whether a chain's outcome ends open brackets. A forward leaves them open, so that its target's outcome decides. */
export const endsBrackets = ({ brackets }: RequestState, outcome: unknown): boolean =>
  !!brackets?.length && !isResult(outcome, 'forward')

/** Closes the brackets on a chain's outcome, an answer or an error. It gives the outcome that stands after that. */
export async function settleBrackets(state: RequestState, outcome: unknown): Promise<unknown> {
  const failure = await closeBrackets(state, isAnswer(outcome) && !isFailure(outcome) ? undefined : { error: outcome })
  return failure ? failure.error : outcome
}
