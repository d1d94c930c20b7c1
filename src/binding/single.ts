// Text for which no part of the schema has to be followed.
import { formatPath, type Path } from '../http/field-path.ts'
import type { Binding } from './binding.ts'
import { reject } from './report.ts'
import { bindScalar, convert, parseBoolean, spelled } from './scalar.ts'
import { internalsOf, type Shape, shapeOf } from './shape.ts'
import { type Branch, childOf, isBlank, isBranch, isText, itemsOf, type TextTree, Upload, valuesOf } from './tree.ts'

const isOn = (text: string): boolean => parseBoolean(text.trim()) === true

const isCheckbox = ({ def, values }: Shape): boolean =>
  def.type === 'boolean' || !!values?.every((value) => typeof value === 'boolean')

/** Binds the texts sent for a single value. They must agree, except that a checkbox beats its hidden false. */
export function bindSingle(shape: Shape, texts: readonly string[], path: Path, binding: Binding): unknown {
  const checkbox = binding.checkboxes && isCheckbox(shape)
  let text = texts[0]
  if (texts.length > 1) {
    const values = texts.map((each) => convert(shape, each, path, { ...binding, faults: undefined })?.valueOf())
    const faulty = values.findIndex(Number.isNaN)
    if (faulty >= 0) text = texts[faulty]
    else if (checkbox) text = texts.find(isOn) ?? texts.find((each) => !isBlank(each))
    else if (new Set(values).size > 1) {
      if (binding.input) binding.input[formatPath(path)] = `${text}`
      return reject(shape, texts, path, binding, 'single')
    }
  }
  // A blank was sent on purpose, so it is null where that is allowed.
  const isOff = checkbox && !shape.optional && (shape.nullable ? text === undefined : isBlank(text))
  return isOff && (shape.values?.includes(false) ?? true) ? false : bindScalar(shape, text, path, binding)
}

/** The member of a discriminated union that the fields name. */
export function memberFor({ def }: Shape, branch: Branch | undefined, binding: Binding): Shape | undefined {
  const { options = [], discriminator = '' } = def
  const tagged = (test: (tags: unknown[]) => boolean): Shape | undefined => {
    const option = options.find((each) => test([...(internalsOf(each)?.propValues?.[discriminator] ?? [])]))
    return option && shapeOf(option)
  }
  const sent = branch && childOf(branch, discriminator)
  const texts = valuesOf(sent).filter(isText)
  const text = (texts.find(isOn) ?? texts[0])?.trim()
  if (text) return tagged((tags) => tags.includes(text)) ?? tagged((tags) => spelled(tags, text) !== undefined)
  const blanks = sent === undefined ? [undefined] : ['', null, undefined]
  for (const tag of binding.checkboxes ? [...blanks, false] : blanks) {
    const member = tagged((tags) => tags.includes(tag))
    if (member) return member
  }
  return undefined
}

/** For a schema that cannot be read: a single value alone, several as a list. */
export function asItCame(node: TextTree, path: Path, binding: Binding): unknown {
  binding.progress.work.spend(1)
  if (Array.isArray(node) && node.length === 1) return asItCame(node[0], path, binding)
  const list = Array.isArray(node) ? (node as TextTree[]) : isBranch(node) && path.length > 0 && itemsOf(node)
  if (list) return list.map((item, index) => asItCame(item, [...path, index], binding))
  if (isBranch(node))
    return Object.fromEntries(Object.keys(node).map((name) => [name, asItCame(node[name], [...path, name], binding)]))
  if (binding.input && isText(node)) binding.input[formatPath(path)] = node
  return node instanceof Upload ? node.file : node
}
