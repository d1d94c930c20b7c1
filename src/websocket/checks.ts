import { type Schema, UsageError } from '../index.ts'

export function checkSchema(call: string, schema: Schema): void {
  if (typeof schema?.['~standard']?.validate === 'function') return
  throw new UsageError('bad-option', `${call} takes a schema, such as z.object({ text: z.string() }) or z.string()`)
}
