import { formatPath, type Path, splitKey } from '../http/field-path.ts'
import { type Binding, Deferred, tryApart } from './binding.ts'
import { holdsList, readDocument } from './document.ts'
import { isPlainObject, toKey } from './json.ts'
import {
  isComposite,
  isKeyed,
  isList,
  isOpen,
  isPreprocess,
  itemAt,
  namesBlank,
  takesFile,
  takesList,
} from './kinds.ts'
import { reject } from './report.ts'
import { bindScalar, missing } from './scalar.ts'
import { accepts, type Shape, shapeOf } from './shape.ts'
import { asItCame, bindSingle, memberFor } from './single.ts'
import { surveyOf } from './survey.ts'
import {
  type Branch,
  childOf,
  detach,
  flatten,
  isBlank,
  isBranch,
  isText,
  itemsOf,
  type TextTree,
  Textual,
  Upload,
  valuesOf,
} from './tree.ts'
import { weights } from './work.ts'

/** Binding has failed by now, and no more errors would be listed. */
const hasFailed = ({ faults, limits, input }: Binding): boolean => !input && !!faults && faults.length >= limits.errors

/** Converts a tree of text into what a schema takes, by the table in docs/binding.md. */
export function bindText(shape: Shape, node: TextTree, path: Path, outer: Binding): unknown {
  const { type, options, left } = shape.def
  outer.progress.work.spend(1)
  if (node === null) {
    const takesNull = shape.nullable || options || /^(null|any|unknown|foreign|transform)$/.test(type)
    return takesNull ? null : bindText(shape, undefined, path, outer)
  }
  const binding = shape.catching ? { ...outer, faults: undefined } : outer
  const values = valuesOf(node)
  if (isList(shape)) return bindList(shape, node, path, binding)
  if (isKeyed(shape) || left) return bindObject(shape, values, path, binding)
  if (type === 'transform') return bindPreprocess(shape, node, path, binding)
  if (type === 'foreign' || type === 'never') return asItCame(node, path, binding)
  const allText = values.every(isText)
  if (options && (!allText || isComposite(shape) || isPreprocess(shape))) return bindUnion(shape, node, path, binding)
  if (allText && (type !== 'file' || values.every(isBlank))) return bindSingle(shape, values, path, binding)
  if (isOpen(shape)) return asItCame(node, path, binding)
  if (type !== 'file') return reject(shape, node, path, binding, 'text')
  const [upload, other] = values.filter((value) => !isBlank(value))
  if (other) return reject(shape, node, path, binding, 'single')
  return upload instanceof Upload ? upload.file : reject(shape, node, path, binding, 'file')
}

/** A preprocess gets the input as it came. What it gives is converted while zod runs. */
function bindPreprocess(shape: Shape, node: TextTree, path: Path, binding: Binding): unknown {
  binding.progress.unfinished = true
  const given = asItCame(node, path, binding)
  return given === '' ? bindScalar(shape, given, path, binding) : given
}

function bindList(shape: Shape, given: TextTree, path: Path, binding: Binding): unknown {
  const values = valuesOf(given)
  const [only] = values
  const first = itemAt(shape, 0)
  const { type, items: positions } = shape.def
  if (given === undefined) {
    const isGroup =
      binding.checkboxes && !shape.optional && !positions && first && !isComposite(first) && !takesFile(first)
    if (!isGroup) return missing(shape, path, binding)
  }
  if (values.length === 1 && holdsList(only, first, binding)) return bindDocument(shape, only, path, binding)
  // A lone blank is an empty list. Other blanks are dropped, unless they stand for a value.
  const keepsBlanks = first && namesBlank(first) && !(values.length === 1 && isBlank(only))
  const list: unknown[] = []
  for (const value of values) {
    for (const node of (isBranch(value) && itemsOf(value)) || [value]) {
      if (hasFailed(binding)) break
      const texts = valuesOf(node)
      if (texts.every(isBlank) && !(positions || (keepsBlanks && texts.length))) continue
      const item = positions ? itemAt(shape, list.length) : first
      const itemPath = [...path, list.length]
      list.push(item ? bindText(item, node, itemPath, binding) : asItCame(node, itemPath, binding))
    }
  }
  // A copy has no spare capacity, which for a short list is most of its memory.
  return type === 'set' ? new Set(list) : list.slice()
}

function bindObject(shape: Shape, values: readonly TextTree[], path: Path, binding: Binding): unknown {
  const [given, other] = values.filter((value) => !isBlank(value))
  if (other) return reject(shape, values, path, binding, 'single')
  if (isText(given) || given instanceof Upload) return bindDocument(shape, given, path, binding)
  if (!given && (shape.optional || shape.nullable)) return shape.optional ? undefined : null
  const { work } = binding.progress
  // A required object is bound even when nothing was sent: its checkboxes may all be off.
  if (!given) work.hold(weights.object)
  work.throwIfRefused()
  const branch = isBranch(given) ? given : {}
  return shape.def.left ? defer(shape, branch, path, binding) : bindFields(shape, branch, path, binding)
}

const dottedNames = /* @__PURE__ */ new WeakMap<Shape, string[]>()

function dottedNamesOf(shape: Shape): string[] {
  let names = dottedNames.get(shape)
  if (!names) {
    names = Object.keys(shape.def.shape ?? {}).filter((name) => splitKey(name)[0] !== name)
    dottedNames.set(shape, names)
  }
  return names
}

function bindFields(shape: Shape, given: Branch, path: Path, binding: Binding): unknown {
  const { type, shape: declared = {}, catchall, valueType } = shape.def
  // A declared name such as `filter.name` was nested like any other key.
  const branch = dottedNamesOf(shape).reduce(detach, given)
  const entries: [string, unknown][] = []
  let changed = branch !== given
  const add = (name: string, field: Shape, node: TextTree): void => {
    const value = bindText(field, node, [...path, name], binding)
    changed ||= typeof value !== 'string' || value !== childOf(branch, name)
    // An absent `constructor` must hide the inherited one.
    if (value !== undefined || name in Object.prototype) entries.push([name, value])
  }
  for (const name in declared) add(name, shapeOf(declared[name] as Shape['schema']), childOf(branch, name))
  const rest = valueType ?? catchall
  if (rest) {
    const field = shapeOf(rest)
    // Where a value can have no parts, a dot can only be part of its key.
    const nests = isComposite(field) || isOpen(field)
    for (const name of Object.keys(branch)) {
      if (hasFailed(binding)) break
      if (Object.hasOwn(declared, name)) continue
      if (nests || isText(branch[name])) add(name, field, branch[name])
      else for (const [key, node] of flatten(name, branch[name])) add(key, field, node)
    }
  }
  if (type === 'map') return new Map(entries.map(([name, value]) => [toKey(name, shape.def), value]))
  // zod copies a record, so one that is all text needs no copy here. A table of them would otherwise be held three times.
  const isReady = type === 'record' && !changed && entries.length > 0 && isPlainObject(branch)
  return isReady ? branch : Object.fromEntries(entries)
}

/** Binds a file that a converter reads, or a field or a file that holds JSON. */
function bindDocument(shape: Shape, given: string | Upload, path: Path, binding: Binding): unknown {
  if (binding.input) {
    // Only what was typed is shown again.
    if (isText(given)) binding.input[formatPath(path)] = given
    return undefined
  }
  const content = readDocument(shape, given, path, binding)
  if (!(content instanceof Textual)) return content
  const inFile: Binding = { ...binding, checkboxes: false }
  const value = bindText(shape, content.root, path, inFile)
  binding.faults = inFile.faults
  return value
}

function bindUnion(shape: Shape, node: TextTree, path: Path, binding: Binding): unknown {
  const values = valuesOf(node)
  const [only] = values
  const { schema, optional, nullable, def } = shape
  if (node === undefined) return missing(shape, path, binding)
  if ((optional || nullable) && values.length === 1 && isBlank(only) && !takesList(shape) && !accepts(schema, only))
    return optional ? undefined : null
  if (!def.discriminator || def.unionFallback) return defer(shape, node, path, binding)
  if (values.length === 1 && !isBlank(only) && (isText(only) || only instanceof Upload))
    return bindDocument(shape, only, path, binding)
  const member = memberFor(shape, values.find(isBranch), binding)
  return member ? bindText(member, node, path, binding) : asItCame(node, path, binding)
}

/** Leaves a node for each member of a union or an intersection to convert. */
function defer(shape: Shape, node: TextTree, path: Path, outer: Binding): unknown {
  const { def } = shape
  const { progress, trying } = outer
  const lone = Array.isArray(node) && node.length === 1 ? node[0] : node
  const unions = trying && trying.node === lone ? trying.unions : []
  // A list member takes a lone value as its one item, so a union that holds itself would meet that value for ever.
  if (outer.input || unions.includes(def)) return asItCame(node, path, outer)
  progress.unfinished = true
  progress.work.hold(weights.deferral)
  progress.work.throwIfRefused()
  return new Deferred(def, (member) => {
    // zod skips a value that a recursive schema has already seen, but only if it is the same object.
    const recurs = isBranch(lone) && surveyOf(member).breadth === Infinity && Object.values(lone).some(hasParts)
    const known = recurs ? memoryOf(member, outer) : undefined
    const binding = { ...outer, trying: { node: lone, unions: [...unions, def] } }
    const converted = known?.get(lone) ?? tryApart(binding, path, (trial) => bindText(member, node, path, trial))
    known?.set(lone, converted)
    return converted
  })
}

const hasParts = (node: TextTree): boolean => isBranch(node) || (Array.isArray(node) && node.some(hasParts))

function memoryOf(member: Shape, { progress }: Binding): WeakMap<object, ReturnType<Deferred['convert']>> {
  progress.work.hold(weights.object)
  progress.converted ??= new Map()
  const known = progress.converted.get(member) ?? new WeakMap()
  progress.converted.set(member, known)
  return known
}
