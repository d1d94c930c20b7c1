import { isList } from '../binding/kinds.ts'
import { begin, finishText } from '../binding/prepare.ts'
import { shapeOf } from '../binding/shape.ts'
import { bindText } from '../binding/text.ts'
import { findings, validator } from '../binding/validate.ts'
import type { OutputOf, Schema } from '../contracts/resolver.ts'
import { andThen } from '../http/awaitable.ts'
import { formatPath } from '../http/field-path.ts'
import { defaultLimits } from '../http/limits.ts'
import { UsageError } from '../http/usage-error.ts'
import { environment, type Service, service } from './service.ts'

function readEnv(schema: Schema, variables: object): unknown {
  const binding = begin({ limits: { ...defaultLimits, errors: Infinity } })
  const values: Record<string, unknown> = {}
  // A host's second argument inherits the process environment, of which a strict object gets only what it declares.
  const { catchall } = shapeOf(schema).def
  const isStrict = catchall && shapeOf(catchall).def.type === 'never'
  for (const name in variables)
    if (!isStrict || Object.hasOwn(variables, name)) values[name] = Reflect.get(variables, name)
  let size = 0
  for (const [name, field] of Object.entries(shapeOf(schema).def.shape ?? {})) {
    const given: unknown = Reflect.get(variables, name)
    // A binding such as a KV namespace is not text, and goes to the schema as it is.
    if (typeof given !== 'string' && given !== undefined) values[name] = given
    else {
      const shape = shapeOf(field)
      const splits = given && isList(shape) && !given.startsWith('[')
      values[name] = bindText(shape, splits ? given.split(/\s*,\s*/) : given, [name], binding)
      size += name.length + (given?.length ?? 0)
    }
  }
  finishText(shapeOf(schema), [], size, binding)
  return andThen((binding.validate ?? validator(schema))(values), (outcome) => {
    if (!outcome.issues && !binding.faults) return outcome.value
    const problems = new Map(findings(binding, outcome.issues ?? [], []).map((it) => [formatPath(it.path), it.message]))
    // Values stay out of the message, as they may be secrets.
    throw new UsageError(
      'invalid-env',
      `The environment is not valid:${[...problems].map(([name, why]) => `\n  ${name}: ${why}`).join('')}`,
    )
  })
}

/**
 * Validated configuration: a Worker's bindings, or the process environment. Text is converted as in a query.
 * @example
 * const config = env(z.object({ PAGE_SIZE: z.int().default(20), DEBUG: z.boolean().default(false) }))
 */
export const env = <S extends Schema>(schema: S): Service<OutputOf<S>> =>
  service(environment, function env(variables) {
    return readEnv(schema, variables)
  })
