import { andThen } from '../http/awaitable.ts'
import { type Effect, problem, type Resolver, type Schema, schemaValidator, UsageError } from '../index.ts'
import { decode, encode, valuePrefix } from './record.ts'
import { type Session, session } from './session.ts'

/** What `sessionValue` makes: a resolver, with the effects that change its value. */
export interface SessionValue<In, Out = In> extends Resolver<Out, never> {
  /** An effect that stores the value. */
  set(value: In): Effect
  /** An effect that removes it. */
  remove(): Effect
}

export interface Assignment {
  name: string
  value: unknown
  validate?: ReturnType<typeof schemaValidator>
}

const text: Schema<string, string> = {
  '~standard': {
    version: 1,
    vendor: 'springlet',
    validate: (value) => (typeof value === 'string' ? { value } : { issues: [{ message: 'Expected a string' }] }),
  },
}

/** `z.coerce` would make "undefined" or false of a missing value. */
const coerces = (schema: Schema & { _zod?: { def: { coerce?: boolean } } }): boolean => !!schema._zod?.def.coerce

/**
 * One value in the session; a required string by default. A missing one is a 400 unless the schema is optional
 * or has a default. Stored data that no longer fits the schema counts as missing.
 * @example
 * const cart = sessionValue('cart', z.array(z.string()).default([]))
 * controller().post('/cart/:sku', param('sku'), cart, (sku, skus) => redirect('/cart', { effects: [cart.set([...skus, sku])] }))
 */
export function sessionValue(name: string): SessionValue<string>
export function sessionValue<In, Out>(name: string, schema: Schema<In, Out>): SessionValue<In, Out>
export function sessionValue(name: string, schema: Schema = text): SessionValue<unknown> {
  if (typeof name !== 'string' || !schema?.['~standard']) {
    throw new UsageError('bad-part', "sessionValue() takes a name and a schema, as in sessionValue('count', z.int())")
  }
  const run = schemaValidator(schema)
  const validate: typeof run = (value) => (value === undefined && coerces(schema) ? { issues: [] } : run(value))
  const accept = (value: unknown): unknown =>
    andThen(validate(value), (outcome) => {
      if (!outcome.issues) return outcome.value
      return value === undefined ? problem(400, `The session has no "${name}".`) : accept(undefined)
    })
  return {
    // Not stable, so that the target of a forward sees what the forward's effects have set.
    metadata: { name: `sessionValue ${name}`, needs: [session] },
    read: (exchange) => andThen(exchange.resolve(session), ({ fields }) => accept(decode(fields[valuePrefix + name]))),
    // The check is not enumerable, so the effect compares and prints as plain data.
    set: (value) => ({
      kind: 'sessions.set',
      data: Object.defineProperty({ name, value }, 'validate', { value: validate }),
    }),
    remove: () => ({ kind: 'sessions.remove', data: { name } }),
  }
}

/** Refuses a value that the next request would only find missing. */
export async function assign({ name, value, validate }: Assignment, current: Session): Promise<void> {
  const stored = value === undefined ? null : encode(value, name)
  const { issues } = validate ? await validate(value) : {}
  if (issues) {
    const path = (issues[0]?.path ?? []).map((step) => String(typeof step === 'object' ? step.key : step))
    throw new UsageError(
      'bad-return',
      `The value given to set() does not fit its session schema, at ${[name, ...path].join('.')}: ${issues[0]?.message ?? 'Required'}`,
    )
  }
  current.write(valuePrefix + name, stored)
}
