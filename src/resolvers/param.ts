import { bindScalar } from '../binding/scalar.ts'
import { internalsOf, shapeOf } from '../binding/shape.ts'
import { binder, type Prepare, requiredText, validator } from '../binding/validate.ts'
import type { Input, OutputOf, Resolver, Schema } from '../contracts/resolver.ts'
import { andThen } from '../http/awaitable.ts'

/** The schema of a resolver that is given none: a required string. */
export type Text = Schema<string, string>

/** What `param` makes. The builder checks its name against the path. */
export interface PathVariable<T, Name, S> extends Resolver<T, Input<'path', Name, S>> {
  /** For the compiler; never present. */
  readonly '~variable': Name
}

/** A path has only texts and lists of them, so every Worker is spared the code for the rest. */
const preparePath: Prepare<unknown> = (shape, given, path, report) => {
  const { element, type } = shape.def
  const { in: first, out, checks } = (type === 'transform' && path.length < 2 && internalsOf(shape.schema)?.def) || {}
  if (first && out && !checks) {
    // A preprocess of the whole variable runs apart, so that the text it gives can be converted for the schema behind it.
    report.validate = (text, error) =>
      andThen(validator(first)(text, error), (made) =>
        made.issues ? made : validator(out)(preparePath(shapeOf(out), made.value, path, report), error),
      )
  }
  const items = element && typeof given === 'string' ? given.split(',') : given
  if (element && Array.isArray(items)) {
    const inner = shape.catching ? { ...report } : report
    return items.map((item, index) => preparePath(shapeOf(element), item, [...path, index], inner))
  }
  return typeof given === 'string' || given === undefined ? bindScalar(shape, given, path, report) : given
}

/**
 * A path variable. For an array schema, commas split it.
 * @example
 * controller('/user').get('/:id', param('id', z.int()), (id) => ({ id }))
 */
export function param<const Name extends string, S extends Schema = Text>(
  name: Name,
  schema?: S,
): PathVariable<OutputOf<NoInfer<S>>, Name, NoInfer<S>> {
  const bind = binder('path', name, schema ?? requiredText, preparePath)
  const made: Resolver = {
    metadata: { in: 'path', name, schema },
    read: (exchange) => bind(exchange, exchange.param(name)),
  }
  // The schema has checked the value's type.
  return made as never
}
