import type { StandardSchemaV1 } from '@standard-schema/spec'
import { BindingError, type BindingIssue } from '../contracts/binding-error.ts'
import type { Exchange } from '../contracts/exchange.ts'
import { type Resolver, resolver, type Schema, type Source } from '../contracts/resolver.ts'
import { type Awaitable, isPromise } from '../http/awaitable.ts'
import { formatPath, type Path } from '../http/field-path.ts'
import { type Fault, type Finding, isWithin, type Report, scalarFaults } from './report.ts'
import { isCustom, type Shape, shapeOf, type ZodInternals, type ZodParser } from './shape.ts'

/** The wording of binding errors for one request. `undefined` keeps the default. */
export interface ValidationMessages {
  /** A zod error map, such as the `localeError` of one of its locales. */
  // biome-ignore lint/suspicious/noExplicitAny: zod's issue type, which the core does not import
  schema?(issue: any): { message: string } | string | null | undefined
  /** For text that fails before a schema sees it. */
  fault?(fault: Fault): string | undefined
}

/**
 * The attribute that sets the wording of a request's binding errors.
 * @example
 * interceptor({ before: (exchange) => exchange.set(validationMessages, { schema: z.locales.fr().localeError }) })
 */
export const validationMessages: Resolver<ValidationMessages, never> = /* @__PURE__ */ resolver(
  { name: 'validationMessages', stable: true },
  () => ({}),
)

type Outcome = StandardSchemaV1.Result<unknown>

/**
 * Makes the function that runs a schema as the resolvers do, with no conversion from text. That function gives
 * Standard Schema's `{ value }` or `{ issues }`, in a promise only where the schema may need one.
 * @example
 * const check = schemaValidator(Message)
 * const outcome = await check(JSON.parse(text))
 */
export function validator(
  schema: Schema,
): (value: unknown, error?: ValidationMessages['schema']) => Awaitable<Outcome> {
  let custom: boolean | undefined
  let standard: Schema['~standard'] | undefined
  return (value, error) => {
    custom ??= isCustom(schema)
    standard ??= schema['~standard']
    // zod's standard entry tries a synchronous run first. That would call an async refinement twice, and
    // leave its rejection unhandled.
    if (!custom && !(error && 'safeParseAsync' in schema)) return standard.validate(value)
    return (schema as Schema & ZodParser)
      .safeParseAsync(value, { error })
      .then((parsed) => parsed.error ?? { value: parsed.data })
  }
}

export const pathOf = (issue: StandardSchemaV1.Issue): Path =>
  [...(issue.path ?? [])].map((step) => (typeof step === 'object' ? step.key : step))

/** Turns raw input into what the schema takes, and notes what it cannot. */
export type Prepare<Raw> = (shape: Shape, raw: Raw, path: Path, report: Report) => unknown

/** Turns what was found into the errors of a reply. */
export type Present = (source: Source, found: readonly Finding[], report: Report) => BindingIssue[]

const presentPlainly: Present = (source, found) =>
  found.map(({ path, message }) => ({ in: source, path: formatPath(path), message }))

/** Makes the function that converts and validates one resolver's input. It gives the value, or a `BindingError`. */
export function binder<Raw>(
  source: Source,
  name: string | undefined,
  schema: Schema,
  prepare: Prepare<Raw>,
  present = presentPlainly,
): (exchange: Exchange, raw: Raw) => unknown {
  const base = name === undefined ? [] : [name]
  const validate = validator(schema)
  let shape: Shape

  function conclude(exchange: Exchange, raw: Raw, report: Report, outcome: Outcome): unknown {
    if (!outcome.issues && !report.faults) return outcome.value
    const input: Record<string, string> = Object.create(null)
    // Only a form is shown again. A body may have millions of cells.
    if (source !== 'body') prepare(shape, raw, base, { limits: report.limits, exchange, input })
    const found = findings(report, outcome.issues ?? [], base, exchange.get(validationMessages))
    return new BindingError(present(source, found, report), { ...input })
  }

  return (exchange, raw) => {
    shape ??= shapeOf(schema)
    const report: Report = { limits: exchange.limits, exchange, faults: undefined, input: undefined }
    const value = prepare(shape, raw, base, report)
    if (report.faults?.[0]?.path.length === base.length) return conclude(exchange, raw, report, { issues: [] })
    const outcome = (report.validate ?? validate)(value, exchange.get(validationMessages)?.schema)
    if (isPromise(outcome)) return outcome.then((settled) => conclude(exchange, raw, report, settled))
    return conclude(exchange, raw, report, outcome)
  }
}

/** The faults, and then what the schema found. */
export function findings(
  { limits: { errors: most }, faults = [], messages = scalarFaults as Record<Fault, string> }: Report,
  issues: readonly StandardSchemaV1.Issue[],
  base: Path,
  wording?: ValidationMessages,
): Finding[] {
  const own = faults
    .slice(0, most)
    .map((it) => ({ ...it, message: it.message ?? wording?.fault?.(it.fault) ?? messages[it.fault] }))
  // The schema complains about each stand-in too; the fault says it better.
  const fromSchema = issues
    .slice(0, most * 2)
    .map((issue) => ({ path: [...base, ...pathOf(issue)], message: issue.message }))
    .filter(({ path }) => !own.some((fault) => isWithin(path, fault.path)))
  return [...own, ...fromSchema].slice(0, most)
}

/** The schema of a resolver that was given none. It poses as `z.string()`, so that the same rules apply. */
export const requiredText: Schema<string, string> & { _zod: Pick<ZodInternals, 'def'> } = {
  _zod: { def: { type: 'string' } },
  '~standard': { version: 1, vendor: 'springlet', validate: (value) => ({ value: value as string }) },
}
