// zod has no hook into a parse, so binding runs a copy of the schema whose parts are wrapped. The user's is not touched.
import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { Schema } from '../contracts/resolver.ts'
import { andThen } from '../http/awaitable.ts'
import type { Binding } from './binding.ts'
import {
  item,
  list,
  type MarkedIssue,
  type Meter,
  part,
  preprocessed,
  reviving,
  sides,
  uncut,
  union,
  unlessNumber,
  type Watch,
} from './meter.ts'
import { isWithin } from './report.ts'
import type { Validate, ZodInternals, ZodParser } from './shape.ts'
import { type Definition, internalsOf, MOST_DEFINITIONS, type Shape, shapeOf } from './shape.ts'
import { needsReviving, surveyOf } from './survey.ts'
import { Work } from './work.ts'

/** Whose value a schema gets: the request's, that of a preprocess, or that of the first half of another pipe. */
type Feed = 'request' | 'preprocess' | 'pipe'

// Only zod's schemas are watched, and so are all their parts.
const zodOf = (schema: Schema): ZodInternals => internalsOf(schema) as ZodInternals

/** The same schema, but for how it runs. */
function wrap(schema: Schema, ...watches: (Watch | false | undefined)[]): Schema {
  return watches.reduce<Schema>((inner, watch) => {
    if (!watch) return inner
    const zod = zodOf(inner)
    return Object.create(inner, { _zod: { value: Object.create(zod, { run: { value: watch(zod) } }) } })
  }, schema)
}

function clone(schema: Schema, changes: object): Schema {
  const { def, constr } = zodOf(schema)
  // By descriptors, since a default is a getter.
  const members = { ...Object.getOwnPropertyDescriptors(def), ...Object.getOwnPropertyDescriptors(changes) }
  const copy = new constr(Object.defineProperties({}, members))
  zodOf(copy).parent = schema
  return copy
}

/** The copies for one schema that a resolver was given. */
class Copier {
  readonly #copies: Record<Feed, Map<Schema, Schema>> = { request: new Map(), preprocess: new Map(), pipe: new Map() }

  copy(schema: Schema, feed: Feed): Schema {
    let copy = this.#copies[feed].get(schema)
    if (!copy) {
      const { def } = zodOf(schema)
      const parts = this.#partsOf(schema, feed)
      // Behind the user's own function, a schema that coerces does so by zod's rules.
      const revives = needsReviving(def) && (feed === 'request' || (feed === 'preprocess' && !def.coerce))
      copy = wrap(
        Object.keys(parts).length ? clone(schema, parts) : schema,
        !!(def.element ?? def.items ?? def.valueType ?? def.catchall) && list,
        !!(def.catchValue ?? def.left) && uncut,
        def.options && union(def.options),
        revives && reviving(schema),
      )
      this.#copies[feed].set(schema, copy)
    }
    return copy
  }

  /** zod takes a field that is still a getter for a sign of recursion, and is then slower. */
  settle(): void {
    let count = 0
    for (const copies of Object.values(this.#copies)) {
      for (const copy of copies.values()) {
        if (++count > MOST_DEFINITIONS) return
        const zod = zodOf(copy)
        void (zod.def.shape ?? zod.innerType)
      }
    }
  }

  #partsOf(schema: Schema, feed: Feed): Partial<Definition> & { getter?: () => Schema; _cachedInner?: undefined } {
    const zod = zodOf(schema)
    const { type, innerType, shape, options, items, keyType, left, right, out } = zod.def
    const asPart = (inner: Schema): Schema => wrap(this.copy(inner, feed), part(inner))
    if (type === 'lazy') return { getter: () => this.copy(zod.innerType as Schema, feed), _cachedInner: undefined }
    if (innerType) return { innerType: this.copy(innerType, feed) }
    if (options) {
      // A number may stand for a bigint, but not beside a member that takes it as it is.
      const numeric = options.some((option) => shapeOf(option).def.type === 'number')
      return {
        options: options.map((it) =>
          wrap(asPart(it), numeric && shapeOf(it).def.type === 'bigint' && unlessNumber(it)),
        ),
      }
    }
    if (left && right) {
      const [first, second] = sides()
      return { left: wrap(asPart(left), first), right: wrap(asPart(right), second) }
    }
    if (zod.def.in && out) {
      const preprocesses = zodOf(zod.def.in).def.type === 'transform'
      const behind = this.copy(out, preprocesses && feed !== 'pipe' ? 'preprocess' : 'pipe')
      return {
        in: this.copy(zod.def.in, feed),
        out: wrap(behind, part(out), preprocesses && feed !== 'pipe' && preprocessed),
      }
    }
    const parts: Partial<Definition> = {}
    if (items) parts.items = items.map(asPart)
    // Getters, since a field may hold the object itself.
    if (shape) parts.shape = lazily(shape, asPart)
    for (const name of ['element', 'valueType', 'catchall', 'rest'] as const) {
      const inner = zod.def[name]
      if (inner) parts[name] = wrap(this.copy(inner, feed), item(inner))
    }
    // zod's partial records mark their key's schema after making it, which a copy would lose.
    if (keyType) parts.keyType = wrap(type === 'map' ? this.copy(keyType, feed) : keyType, item(keyType))
    return parts
  }
}

function lazily(shape: Record<string, Schema>, copy: (field: Schema) => Schema): Record<string, Schema> {
  const fields = {}
  for (const name of Reflect.ownKeys(shape) as string[]) {
    let field: Schema | undefined
    const get = (): Schema => {
      field ??= copy(shape[name] as Schema)
      return field
    }
    Object.defineProperty(fields, name, { get, enumerable: true })
  }
  return fields
}

const roots = /* @__PURE__ */ new WeakMap<Schema, ZodParser>()

/** A schema with methods of its own, which run the watched copy. */
function rootOf(schema: Schema): ZodParser {
  let root = roots.get(schema)
  if (!root) {
    const copier = new Copier()
    const { run } = zodOf(wrap(copier.copy(schema, 'request'), part(schema)))
    copier.settle()
    const outer = clone(schema, {})
    zodOf(outer).run = run
    root = outer as Schema & ZodParser
    roots.set(schema, root)
  }
  return root
}

/** Moves the faults that came up during the run to the report. What is left is the schema's own. */
function sortOut(
  issues: readonly MarkedIssue[],
  base: readonly PropertyKey[],
  binding: Binding,
): StandardSchemaV1.Issue[] {
  const earlier = binding.faults?.slice(0, binding.limits.errors) ?? []
  const own: StandardSchemaV1.Issue[] = []
  for (const issue of issues) {
    const path = [...base, ...(issue.path ?? [])]
    if (!issue.rejection && !issue.skipped) own.push(issue)
    else if (issue.rejection && !earlier.some((fault) => isWithin(path, fault.path))) {
      binding.faults ??= []
      binding.faults.push({ ...issue.rejection, path })
    }
  }
  return own
}

/** For a member of a union that is still waiting when another has won. It goes no further. */
function ended({ limits }: Binding): Binding {
  const work = new Work(limits)
  work.refusal = true
  return { limits, checkboxes: false, progress: { work, unfinished: false } }
}

/** Runs a schema within the limits, and finishes converting the value on the way. `bytes` is the size of the input. */
export function watchedRun(shape: Shape, base: readonly PropertyKey[], bytes: number, binding: Binding): Validate {
  const { custom, size } = surveyOf(shape)
  const { work } = binding.progress
  work.scaleTo(bytes, size)
  return (value, error) => {
    const root = rootOf(shape.schema)
    const meter: Meter = { binding, list: undefined, above: 0, whole: false }
    const context = { error, meter }
    return andThen(custom ? root.safeParseAsync(value, context) : root.safeParse(value, context), (parsed) => {
      // A recursive schema keeps its last context, which must not keep the request.
      meter.binding = ended(binding)
      work.throwIfRefused()
      return parsed.error ? { issues: sortOut(parsed.error.issues, base, binding) } : { value: parsed.data }
    })
  }
}
