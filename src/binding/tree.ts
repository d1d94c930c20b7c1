import type { Place } from '../contracts/binding-error.ts'
import { splitKey } from '../http/field-path.ts'
import { type Limits, overLimit } from '../http/limits.ts'

/** A part of a multipart form that came as a file. It is read only where its schema takes what is in it. */
export class Upload {
  readonly file: File
  readonly bytes: () => Uint8Array
  /** `fallback` is the charset of a file that names none. */
  readonly text: (fallback?: string) => string

  constructor(file: File, { bytes, text }: Pick<Upload, 'bytes' | 'text'>) {
    this.file = file
    this.bytes = bytes
    this.text = text
  }
}

/** Input whose leaves are text. A list holds the values sent under one name. */
export type TextTree = string | Upload | null | undefined | readonly TextTree[] | Branch

/** The named parts of a `TextTree`. */
export interface Branch {
  [name: string]: TextTree
}

export const isBranch = (node: TextTree): node is Branch =>
  typeof node === 'object' && node !== null && !Array.isArray(node) && !(node instanceof Upload)

export const valuesOf = (node: TextTree): readonly TextTree[] =>
  Array.isArray(node) ? node : node === undefined ? [] : [node]

export const childOf = (branch: Branch, name: string): TextTree =>
  Object.hasOwn(branch, name) ? branch[name] : undefined

export const isText = (node: TextTree): node is string => typeof node === 'string'

export const isBlank = (node: TextTree): boolean => node === undefined || (typeof node === 'string' && !node.trim())

/** The children of a branch whose names are all indexes. They give order, never size. */
export function itemsOf(branch: Branch): TextTree[] | undefined {
  const names = Object.keys(branch)
  return names.length && names.every((name) => /^\d+$/.test(name))
    ? names.sort((a, b) => Number(a) - Number(b)).map((name) => branch[name])
    : undefined
}

/** About how many bytes it came as. */
export function sizeOf(node: TextTree): number {
  if (typeof node !== 'object' || !node) return 2 + (node?.length ?? 0)
  if (node instanceof Upload) return node.file.size
  let size = 2
  if (isBranch(node)) for (const name in node) size += sizeOf(node[name])
  else for (const child of node) size += sizeOf(child)
  return size
}

// Its heirs inherit nothing, yet take a quarter of the memory of `Object.create(null)`.
const bare: object = /* @__PURE__ */ Object.create(null)

/**
 * Nests flat fields by their keys. The branches inherit nothing, so any key is an ordinary name.
 * @example
 * nestFields([['address.city', ['Oslo']]], payload.limits)
 */
export function nestFields(fields: Iterable<readonly [string, readonly TextTree[]]>, limits: Limits): Branch {
  const root: Branch = Object.create(null)
  for (const [key, values] of fields) {
    // Checked on a prefix first, so that a huge key is refused before it is split.
    const steps = key.length > 4096 && splitKey(key.slice(0, 4096)).length > limits.depth ? undefined : splitKey(key)
    if (!steps || steps.length > limits.depth) throw overLimit('depth', limits)
    let branch = root
    steps.forEach((step, index) => {
      const last = index === steps.length - 1
      // A list that has grown keeps room for sixteen more.
      branch[step] ??= last ? [] : [Object.create(bare)]
      const slot = branch[step] as TextTree[]
      if (last) for (const value of values) slot.push(value)
      else {
        if (!isBranch(slot[0])) slot.unshift(Object.create(bare))
        branch = slot[0] as Branch
      }
    })
  }
  return root
}

/** What a nested key leads to. */
export const descend = (root: TextTree, key: string): TextTree =>
  splitKey(key).reduce<TextTree>((node, step) => {
    const branch = valuesOf(node).find(isBranch)
    return branch && childOf(branch, step)
  }, root)

/** Moves what a nested key leads to up to the top, under that key. The given tree stays as it is. */
export function detach(root: Branch, key: string): Branch {
  const found = childOf(root, key) === undefined ? descend(root, key) : undefined
  return found === undefined ? root : { ...without(root, splitKey(key)), [key]: found }
}

function without(branch: Branch, [step = '', ...below]: readonly string[]): Branch {
  const { [step]: child, ...others } = branch
  const left = valuesOf(below.length ? child : undefined)
    .map((node) => (isBranch(node) ? without(node, below) : node))
    .filter((node) => !isBranch(node) || Object.keys(node).length)
  return left.length ? { ...others, [step]: left } : others
}

/** The leaves under a name, each with its dotted key. */
export function* flatten(name: string, node: TextTree): Generator<[string, TextTree]> {
  const values = valuesOf(node)
  const branch = values.find((value): value is Branch => isBranch(value) && Object.keys(value).length > 0)
  if (!branch) return yield [name, node]
  if (values.length > 1) yield [name, values.filter((value) => value !== branch)]
  for (const key of Object.keys(branch)) yield* flatten(`${name}.${key}`, branch[key])
}

/** Names the place of an error in a format's own terms, such as a row and a column. */
type Locate = (path: readonly PropertyKey[]) => string | Place | undefined

/** What `textual` makes. */
export class Textual {
  readonly root: TextTree
  readonly locate: Locate | undefined

  constructor(root: TextTree, locate: Locate | undefined) {
    this.root = root
    this.locate = locate
  }
}

/**
 * Marks what a converter read as text, to be bound to the schema like a form. `locate` may name the place
 * of an error in the format's own terms.
 * @example
 * converter({ types: ['text/x-ini'], read: (payload) => textual(parseIni(payload.text())) })
 */
export const textual = (root: TextTree, locate?: Locate): Textual => new Textual(root, locate)

/** What `located` makes. */
export class Located {
  readonly value: unknown
  readonly locate: Locate

  constructor(value: unknown, locate: Locate) {
    this.value = value
    this.locate = locate
  }
}

/**
 * For a converter whose values have types, as JSON's have: `locate` names the place of an error in the format's own terms.
 * @example
 * converter({ types: ['application/json-seq'], read: ({ text }) => located(records(text()), ([index]) => `Record ${Number(index) + 1}`) })
 */
export const located = (value: unknown, locate: Locate): Located => new Located(value, locate)
