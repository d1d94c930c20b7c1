import { HttpError } from '../index.ts'

/** What Jest and Vitest give an equality tester as `this`. */
type Comparer<Tester> = {
  equals(a: unknown, b: unknown, testers?: Tester[]): boolean
}

/**
 * An equality tester that makes Jest and Vitest compare problems by their class and all their members. Without it,
 * Jest's `toEqual` goes by an error's message, and `problem(403, 'No')` equals `problem(404, 'No')`.
 * @example
 * expect.addEqualityTesters([equalProblems])
 */
export function equalProblems<Tester>(
  this: Comparer<Tester>,
  a: unknown,
  b: unknown,
  testers?: Tester[],
): boolean | undefined {
  const isPair = a instanceof Error && b instanceof Error && (a instanceof HttpError || b instanceof HttpError)
  if (!isPair) return undefined
  return a.constructor === b.constructor && this.equals({ ...a }, { ...b }, testers)
}
