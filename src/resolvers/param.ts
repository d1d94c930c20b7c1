import { bindScalar } from '../binding/scalar.ts'
import { shapeOf } from '../binding/shape.ts'
import { binder, type Prepare, requiredText } from '../binding/validate.ts'
import type { Input, OutputOf, Resolver, Schema } from '../contracts/resolver.ts'

/** The schema of a resolver that is given none: a required string. */
export type Text = Schema<string, string>

/** What `param` makes. The builder checks its name against the path. */
export interface PathVariable<T, Name, S> extends Resolver<T, Input<'path', Name, S>> {
  /** For the compiler; never present. */
  readonly '~variable': Name
}

const preparePath: Prepare<string | undefined> = (shape, text, path, report) => {
  const { element } = shape.def
  if (!element || !text) return bindScalar(shape, text, path, report)
  const items = shape.catching ? { ...report } : report
  return text.split(',').map((item, index) => bindScalar(shapeOf(element), item, [...path, index], items))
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
