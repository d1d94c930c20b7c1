import type { Schema } from '../contracts/resolver.ts'
import { HttpError } from '../http/http-error.ts'
import { parseJson } from '../http/json.ts'
import { conforms, reviveJson } from './json.ts'
import { formatPath, type Path, type Report, reject } from './report.ts'
import { bindScalar, convert, missing } from './scalar.ts'
import { type Shape, shapeOf } from './shape.ts'
import { type Branch, childOf, descend, isBranch, type TextTree, Textual, Upload, valuesOf } from './tree.ts'
import { expectedFiles, formatOf, readUpload } from './upload.ts'

const isBlank = (node: TextTree): boolean => node === undefined || (typeof node === 'string' && !node.trim())
const isText = (node: TextTree): node is string => typeof node === 'string'

/** The body has failed by now, and no more errors would be listed. */
const hasFailed = ({ faults, limits, input }: Report): boolean => !input && (faults?.length ?? 0) >= limits.errors

/** Whether a schema takes several values or named ones, and so reads nested keys. */
export const isComposite = ({ def }: Shape): boolean =>
  /^(array|set|tuple|object|record|intersection)$/.test(def.type) ||
  !!def.options?.some((option) => isComposite(shapeOf(option)))

/** Converts a tree of text into what a schema takes, by the table in docs/binding.md. */
export function bindText(shape: Shape, node: TextTree, path: Path, outer: Report): unknown {
  if (node === null) {
    const takesNull = shape.nullable || shape.def.options || /^(null|any|unknown|foreign)$/.test(shape.def.type)
    return takesNull ? null : bindText(shape, undefined, path, outer)
  }
  const report = shape.catching ? { ...outer, faults: [] } : outer
  const values = valuesOf(node)
  const { type, options } = shape.def
  if (type === 'array' || type === 'tuple' || type === 'set') {
    return node === undefined ? missing(shape, path, report) : bindList(shape, values, path, report)
  }
  if (type === 'object' || type === 'record' || type === 'intersection') return bindObject(shape, values, path, report)
  if (type === 'foreign') return asItCame(node, path, report)
  if (options && (isComposite(shape) || !values.every(isText))) return bindUnion(shape, options, node, path, report)
  if (values.every(isText)) return bindSingle(shape, values, path, report)
  if (/^(any|unknown|custom|transform)$/.test(type)) return asItCame(node, path, report)
  if (type !== 'file') return reject(report, path, 'text')
  const [upload, other] = values.filter((value) => !isBlank(value))
  if (other) return reject(report, path, 'single')
  return upload instanceof Upload ? upload.file : reject(report, path, 'file')
}

/** Binds the texts sent for a single value. They must agree, except that a checkbox beats its hidden false. */
function bindSingle(shape: Shape, texts: readonly string[], path: Path, report: Report): unknown {
  const checkbox = report.source === 'form' && shape.def.type === 'boolean'
  let text = texts[0]
  if (texts.length > 1) {
    const values = texts.map((each) => convert(shape, each, path, { ...report, faults: undefined })?.valueOf())
    const faulty = values.findIndex(Number.isNaN)
    if (faulty >= 0) text = texts[faulty]
    else if (checkbox) text = texts[values.indexOf(values.includes(true))]
    else if (new Set(values).size > 1) {
      if (report.input) report.input[formatPath(path)] = `${text}`
      return reject(report, path, 'single')
    }
  }
  return checkbox && !shape.optional && isBlank(text) ? false : bindScalar(shape, text, path, report)
}

/** For a schema that cannot be read: a single value alone, several as a list. */
function asItCame(node: TextTree, path: Path, report: Report): unknown {
  if (Array.isArray(node) && node.length === 1) return asItCame(node[0], path, report)
  const indexed = isBranch(node) && path.length > 0 && Object.keys(node).length > 0 && itemsOf(node)
  const list: readonly TextTree[] | false | undefined = Array.isArray(node) ? node : indexed
  if (list) return list.map((item, index) => asItCame(item, [...path, index], report))
  if (isBranch(node))
    return Object.fromEntries(Object.keys(node).map((name) => [name, asItCame(node[name], [...path, name], report)]))
  if (report.input && isText(node)) report.input[formatPath(path)] = node
  return node instanceof Upload ? node.file : node
}

/** The children of a branch whose names are all indexes. They give order, never size. */
function itemsOf(branch: Branch): TextTree[] | undefined {
  const names = Object.keys(branch)
  return names.every((name) => /^\d+$/.test(name))
    ? names.sort((a, b) => Number(a) - Number(b)).map((name) => branch[name])
    : undefined
}

function bindList({ def, schema }: Shape, values: readonly TextTree[], path: Path, report: Report): unknown {
  const element = def.element ?? def.valueType
  const [only] = values
  if (values.length === 1 && holdsList(only, element && shapeOf(element), report))
    return bindDocument(shapeOf(schema), only, path, report)
  const items = values
    .flatMap(
      (value): readonly TextTree[] => (isBranch(value) && Object.keys(value).length > 0 && itemsOf(value)) || [value],
    )
    .filter((item) => def.items || !valuesOf(item).every(isBlank))
  const list: unknown[] = []
  for (const item of items) {
    if (hasFailed(report)) break
    const itemSchema = element ?? def.items?.[list.length] ?? def.rest
    const itemPath = [...path, list.length]
    list.push(itemSchema ? bindText(shapeOf(itemSchema), item, itemPath, report) : asItCame(item, itemPath, report))
  }
  // A copy has no spare capacity, which for a short list is most of its memory.
  return def.type === 'set' ? new Set(list) : list.slice()
}

function bindObject(shape: Shape, values: readonly TextTree[], path: Path, report: Report): unknown {
  const [given, other] = values.filter((value) => !isBlank(value))
  if (other) return reject(report, path, 'single')
  if (isText(given) || given instanceof Upload) return bindDocument(shape, given, path, report)
  if (!given && (shape.optional || shape.nullable)) return shape.optional ? undefined : null
  // A required object is bound even when nothing was sent: its checkboxes may all be off.
  const branch = isBranch(given) ? given : {}
  const { shape: declared = {}, left, right, catchall, valueType } = shape.def
  const side = (schema: Schema): object => Object(bindText(shapeOf(schema), branch, path, report))
  // Spread, because `Object.assign` would let a `__proto__` key set the prototype.
  if (left && right) return { ...side(left), ...side(right) }
  const entries: [string, unknown][] = []
  for (const [name, field] of Object.entries(declared)) {
    const node = childOf(branch, name) ?? descend(branch, name)
    entries.push([name, bindText(shapeOf(field), node, [...path, name], report)])
  }
  const rest = valueType ?? catchall
  for (const name of rest ? Object.keys(branch) : []) {
    if (hasFailed(report)) break
    if (rest && !Object.hasOwn(declared, name))
      entries.push([name, bindText(shapeOf(rest), branch[name], [...path, name], report)])
  }
  // An absent `constructor` must hide the inherited one.
  return Object.fromEntries(entries.filter(([name, value]) => value !== undefined || name in Object.prototype))
}

const takesFile = ({ def }: Shape): boolean =>
  /^(file|any|unknown|custom|transform)$/.test(def.type) || !!def.options?.some((option) => takesFile(shapeOf(option)))

/** Whether the one value that was sent for a list is the whole list, and not its only item. */
function holdsList(only: TextTree, item: Shape | undefined, report: Report): only is string | Upload {
  if (isText(only)) return !!item && isComposite(item) && /^\s*\[/.test(only)
  if (!(only instanceof Upload) || (item && takesFile(item))) return false
  // A list of lists of rows is for an input that takes several files.
  if (formatOf(only, report)) return !(item?.def.element && isComposite(shapeOf(item.def.element)))
  if (!item || !isComposite(item)) return /json/.test(only.file.type) || /\.json$/i.test(only.file.name)
  return only.bytes().find((byte) => byte > 32 && byte < 128) === 91
}

/** Binds a file that a converter reads, or else a field or a file that holds JSON. */
function bindDocument(shape: Shape, given: string | Upload, path: Path, report: Report): unknown {
  // Only what was typed is shown again.
  if (report.input && !isText(given)) return undefined
  const format = !isText(given) && formatOf(given, report)
  if (!format) return bindJson(shape, given, path, report)
  const reading = readUpload(given, format, shape.schema, report)
  if (!reading) return undefined
  if ('failures' in reading) {
    for (const { path: inner, fault, message } of reading.failures) reject(report, [...path, ...inner], fault, message)
    return NaN
  }
  const { value } = reading
  report.json = true
  if (!(value instanceof Textual)) return reviveJson(shape, value, path, report)
  report.files?.places.push({ path, locate: value.locate })
  // A file has no checkboxes.
  const inner: Report = { ...report, source: 'body', faults: [] }
  const bound = bindText(shape, value.root, path, inner)
  for (const { path: at, fault, message } of inner.faults ?? []) reject(report, at, fault, message)
  return bound
}

function bindJson(shape: Shape, given: string | Upload, path: Path, report: Report): unknown {
  if (report.input && isText(given)) report.input[formatPath(path)] = given
  report.json = true
  try {
    return reviveJson(shape, parseJson(isText(given) ? given : given.text(), report.limits), path, report)
  } catch (error) {
    if (error instanceof HttpError && (isText(given) || error.status !== 400)) throw error
    return reject(report, path, 'json', isText(given) ? undefined : expectedFiles(report))
  }
}

function bindUnion(shape: Shape, options: readonly Schema[], node: TextTree, path: Path, outer: Report): unknown {
  if (node === undefined) return missing(shape, path, outer)
  const values = valuesOf(node)
  const lone = values.length === 1 ? values[0] : node
  // A list member takes a lone value as its one item, so a union that holds itself would meet that value for ever.
  if (outer.union?.shape === shape && outer.union.node === lone) return asItCame(node, path, outer)
  const { discriminator } = shape.def
  const branch = values.find(isBranch)
  for (const option of options) {
    const tag = branch && discriminator && shapeOf(option).def.shape?.[discriminator]
    const trial: Report = { ...outer, faults: [], input: undefined, union: { shape, node: lone } }
    const value = bindText(shapeOf(tag || option), tag ? childOf(branch, discriminator) : node, path, trial)
    if (trial.faults?.length || !conforms(tag || option, value)) continue
    if (tag) return bindText(shapeOf(option), node, path, outer)
    // Binding it again would double the cost at each level, so that is only done to gather the typed text.
    return outer.input ? bindText(shapeOf(option), node, path, { ...trial, input: outer.input }) : value
  }
  return asItCame(node, path, outer)
}
