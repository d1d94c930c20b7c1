import { type Doc, doc } from '../contracts/doc.ts'
import type { Extension } from '../contracts/extension.ts'
import type { Problem } from '../contracts/problem.ts'
import { checkSchema, type InputOf, type OutputOf, type Schema } from '../contracts/resolver.ts'
import { ignore, isPromise } from '../http/awaitable.ts'
import { HttpError, type ProblemOptions } from '../http/http-error.ts'
import { UsageError } from '../http/usage-error.ts'
import { writerOf } from './written.ts'

type Rest = [detail?: string, options?: Omit<ProblemOptions, 'extra'>]

/** What `problemType` makes: a function that gives a problem, and the class of those problems. */
export interface ProblemType<Made extends Problem = Problem, Args extends unknown[] = never> {
  (...args: Args): Made
  new (...args: Args): Made
  readonly prototype: Made
  readonly status: Made['status']
  readonly kind: Made['kind']
  readonly schema: Schema | undefined
}

/** Makes the function that checks a problem's members, and leaves out those that are not declared. */
function membersBy(schema: Schema, kind: string): (given: unknown) => object {
  // The body's own member would replace it, unseen by the client's types. `entries` is Valibot's word.
  const { shape, entries = shape } = schema as { shape?: object; entries?: object }
  const taken = ['type', 'title', 'status', 'detail'].find((name) => entries && name in entries)
  if (taken)
    throw new UsageError(
      'bad-option',
      `problemType('${kind}'): every problem has a "${taken}". Give this member another name`,
    )
  const write = writerOf(schema, `problemType('${kind}')`, (value) => schema['~standard'].validate(value))
  return (given) => {
    const members = write(given)
    if (isPromise(members)) members.catch(ignore)
    else if (typeof members === 'object' && !Array.isArray(members)) return members ?? {}
    throw new UsageError('bad-part', `problemType('${kind}') needs the schema of an object, with no async check`)
  }
}

/**
 * Declares a failure that clients can tell from others. Its name is the `type` of the body, and the client's `kind`.
 * @example
 * const OutOfStock = problemType(409, 'out-of-stock', z.object({ left: z.int() }))
 * const order = (count: number) => (count > 2 ? OutOfStock({ left: 2 }, 'Only two are left') : { count })
 */
export function problemType<Status extends number, Kind extends string, S extends Schema<unknown, object> = never>(
  status: Status,
  name: Kind,
  schema?: S,
): [S] extends [never]
  ? ProblemType<Problem<Status, Kind>, Rest>
  : ProblemType<Problem<Status, Kind, OutputOf<S>>, [members: InputOf<S>, ...rest: Rest]> {
  if (!(Number.isInteger(status) && status >= 400 && status <= 599))
    throw new UsageError('bad-option', `problemType() takes a status of 400 to 599 first, not ${status}`)
  // A client takes any other `type`, such as a URL, for a failure that the app has not declared.
  if (typeof name !== 'string' || !/^[\w.-]+$/.test(name))
    throw new UsageError('bad-option', `problemType() takes a name such as 'out-of-stock', not ${JSON.stringify(name)}`)
  if (schema !== undefined) checkSchema(schema, `problemType('${name}')`)
  const membersOf = schema && membersBy(schema, name)

  function make(...args: unknown[]): HttpError {
    const extra = { ...membersOf?.(args.shift()), type: name }
    const [detail, options] = args as Rest
    return Reflect.construct(HttpError, [status, detail, { ...options, extra }], new.target ?? make)
  }
  Object.setPrototypeOf(make.prototype, HttpError.prototype).kind = name
  // The compiler cannot see that a function is a class too.
  return Object.assign(Object.defineProperty(make, 'name', { value: name }), { status, kind: name, schema }) as never
}

/** What `fails` makes. */
export interface Fails<Made> extends Extension<Doc> {
  /** For the compiler; never present. */
  readonly '~types'?: { inputs: Made }
}

/**
 * Puts problem types in the OpenAPI document, and tells the client of those that are thrown.
 * @example
 * controller().post('/orders', body(Order), fails(OutOfStock), placeOrder)
 */
export function fails<Types extends readonly ProblemType[]>(...types: Types): Fails<Types[number]['prototype']> {
  if (!types.every((type) => typeof type === 'function' && type.kind))
    throw new UsageError(
      'bad-part',
      'fails() takes what problemType() gives: fails(OutOfStock), not fails(OutOfStock())',
    )
  return doc({ problems: types })
}
