// What happens around each part of a schema while zod runs a watched copy of it.
import type { Schema } from '../contracts/resolver.ts'
import { type Awaitable, andThen } from '../http/awaitable.ts'
import { type Binding, type Converted, Deferred, faults, throwIfUnread } from './binding.ts'
import { merge, revive } from './json.ts'
import { type Rejection, type Report, reject } from './report.ts'
import { type Issue, internalsOf, type Parse, type Shape, shapeOf, type ZodInternals } from './shape.ts'
import { weights } from './work.ts'

/** An issue that may be binding's own. zod hands on the members that it does not know. */
export interface MarkedIssue extends Issue {
  rejection?: Omit<Rejection, 'path'>
  skipped?: boolean
  errors?: MarkedIssue[][]
}

/** The state of one run, which zod hands down in its context. */
export interface Meter {
  binding: Binding
  /** The list, or the object with open keys, whose items zod is going through. */
  list: Parse | undefined
  /** The issues of the lists around that one. */
  above: number
  /** No list may be cut short: a `.catch()` is given every issue, and an intersection may drop some. */
  whole: boolean
}

export interface Context {
  async: boolean
  meter: Meter
}

export type Step = (parse: Parse, context: Context) => Awaitable<Parse>

/** Wraps a schema's run. `zod.run` is read at each call, since zod replaces it. */
export type Watch = (zod: ZodInternals) => Step

/** Stands for what was not looked at. It keeps refinements and transforms from seeing unchecked values. */
function giveUp(parse: Parse): Parse {
  const issues: MarkedIssue[] = parse.issues
  if (!issues.at(-1)?.skipped)
    issues.push({ code: 'custom', message: 'Not checked', path: [], continue: false, skipped: true })
  return parse
}

function fail(parse: Parse, rejections: readonly Rejection[]): Parse {
  const issues: MarkedIssue[] = parse.issues
  for (const { path, ...rejection } of rejections)
    issues.push({ code: 'custom', message: rejection.message ?? faults[rejection.fault], path: [...path], rejection })
  return parse
}

function resume(zod: ZodInternals, shape: Shape, parse: Parse, context: Context): Awaitable<Parse> {
  const deferred = parse.value as Deferred
  const { progress } = context.meter.binding
  let converted: Converted
  try {
    converted = deferred.convert(shape)
    throwIfUnread(progress)
  } catch (error) {
    progress.work.refusal ??= error
    return giveUp(parse)
  }
  const { value, faults: found } = converted
  // Of a member that does not fit, a union needs to know no more.
  if (found && deferred.owner?.options) return fail(parse, found)
  parse.value = value
  const result = zod.run(parse, context)
  return found ? andThen(result, (settled) => fail(settled, found)) : result
}

/** A part of a schema: a field, a member or an item. Its cost is counted, and deferred text is converted for it. */
export const part =
  (schema: Schema): Watch =>
  (zod) =>
  (parse, context) => {
    const { work } = context.meter.binding.progress
    if (work.refusal) return giveUp(parse)
    const { value } = parse
    const result =
      value instanceof Deferred && value.owner !== shapeOf(schema).def
        ? resume(zod, shapeOf(schema), parse, context)
        : zod.run(parse, context)
    work.spend(typeof value === 'string' ? 1 + (value.length >> 8) : 1)
    if (result instanceof Promise) work.hold(weights.promise)
    else if (result.issues.length) work.spend(result.issues.length + (result.issues.at(-1)?.keys?.length ?? 0))
    else if (value === undefined && result.value !== undefined) work.hold(weightOf(result.value))
    // zod would copy the issues at each level on its way out.
    return work.refusal && !(result instanceof Promise) ? giveUp(Object.assign(result, { issues: [] })) : result
  }

const weightOf = (filled: unknown): number =>
  typeof filled === 'object' && filled ? weights.object + (Array.isArray(filled) ? filled.length : 0) : weights.value

/** An item is skipped once its list has enough errors. zod keeps an object for each, so 4 MiB could take gigabytes. */
export const item =
  (schema: Schema): Watch =>
  (zod) => {
    const run = part(schema)(zod)
    return (parse, context) => {
      const { list, above, whole, binding } = context.meter
      const { work } = binding.progress
      const found = list?.issues.length
      if (found && whole) work.allowIssues(above + found)
      if (!list || !(work.refusal || (found && !whole && found >= binding.limits.errors))) return run(parse, context)
      work.spend(1)
      giveUp(list)
      return parse
    }
  }

/** Tells the items which list they are of. */
export const list: Watch = (zod) => (parse, context) => {
  const { meter } = context
  const { list: outer, above } = meter
  meter.above += outer?.issues.length ?? 0
  meter.list = parse
  const result = zod.run(parse, context)
  meter.list = outer
  meter.above = above
  return result
}

/** See `Meter.whole`. */
export const uncut: Watch = (zod) => (parse, context) => {
  const { whole } = context.meter
  context.meter.whole = true
  const result = zod.run(parse, context)
  context.meter.whole = whole
  return result
}

export const reviving =
  (schema: Schema): Watch =>
  (zod) =>
  (parse, context) => {
    const revived = revive(zod.def, parse.value)
    if ('value' in revived) {
      parse.value = revived.value
      return zod.run(parse, context)
    }
    const report: Report = { limits: context.meter.binding.limits }
    reject(shapeOf(schema), parse.value, [], report, revived.fault)
    return fail(parse, report.faults ?? [])
  }

/** Hands a number to the schema itself, as it came. */
export const unlessNumber =
  (schema: Schema): Watch =>
  (zod) =>
  (parse, context) =>
    ((typeof parse.value === 'number' && internalsOf(schema)) || zod).run(parse, context)

/** The schema behind a preprocess. */
export const preprocessed: Watch = (zod) => (parse, context) => {
  const { afterPreprocess } = context.meter.binding.progress
  if (afterPreprocess) parse.value = afterPreprocess(parse.value)
  return zod.run(parse, context)
}

/** A union's issue holds those of all its members. Only one level of them is kept. */
function condense(issue: MarkedIssue | undefined, options: readonly Schema[]): void {
  issue?.errors?.forEach((issues, index) => {
    const option = options[index]
    for (const inner of issues) if (inner.errors) inner.errors = []
    // A member that coerces was meant to take such a value, so what it says is of most use.
    if (issues[0]?.rejection && !issues[0].path?.length && option && shapeOf(option).def.coerce)
      issue.rejection ??= issues[0].rejection
  })
}

export const union =
  (options: readonly Schema[]): Watch =>
  (zod) =>
  (parse, context) => {
    const result = zod.run(parse, context)
    if (result === parse) condense(parse.issues.at(-1), options)
    return result
  }

/** The two sides of an intersection. They end with one and the same value, which leaves zod nothing to merge. */
export function sides(): [left: Watch, right: Watch] {
  // zod runs the right side straight after the left.
  let handed: Awaitable<Parse> | undefined
  const join = (left: Parse, right: Parse, { meter }: Context): Parse => {
    const { work } = meter.binding.progress
    // zod compares each key that one side does not know with each of the other's.
    work.spend((unknownKeys(left) * unknownKeys(right)) / 64)
    if (work.refusal) right.issues = giveUp({ value: undefined, issues: [] }).issues
    right.value = merge(left.value, right.value)
    left.value = right.value
    return right
  }
  return [
    (zod) => (parse, context) => {
      handed = zod.run(parse, context)
      return handed
    },
    (zod) => (parse, context) => {
      const first = handed as Awaitable<Parse>
      handed = undefined
      const second = zod.run(parse, context)
      if (first instanceof Promise || second instanceof Promise)
        return Promise.all([first, second]).then(([left, right]) => join(left, right, context))
      return join(first, second, context)
    },
  ]
}

const unknownKeys = ({ issues }: Parse): number => issues.reduce((sum, { keys }) => sum + (keys?.length ?? 0), 0)
