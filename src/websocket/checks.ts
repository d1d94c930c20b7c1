import { type Schema, UsageError } from '../index.ts'

export function checkSchema(call: string, schema: Schema): void {
  if (typeof schema?.['~standard']?.validate === 'function') return
  throw new UsageError('bad-option', `${call} takes a schema, such as z.object({ text: z.string() }) or z.string()`)
}

/** Past the upper bound, a timer fires at once and `ws` has no limit at all. */
export function checkWholeNumber(option: string, value: number, least: number): void {
  if (Number.isInteger(value) && value >= least && value < 2 ** 31) return
  throw new UsageError(
    'bad-option',
    `${option} takes a whole number from ${least} to 2 ** 31 - 1, not ${JSON.stringify(value)}`,
  )
}
