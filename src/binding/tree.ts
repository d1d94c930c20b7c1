import { type Limits, overLimit } from '../http/limits.ts'
import type { Path } from './report.ts'

/** A part of a multipart form that came as a file. It is read only where its schema takes what is in it. */
export class Upload {
  readonly file: File
  readonly bytes: () => Uint8Array
  /** `fallback` is the charset of a file that names none. */
  readonly text: (fallback?: string) => string
  /** What converters have made of it, by schema. */
  readonly readings: Map<object, unknown> = new Map()

  constructor(file: File, { bytes, text }: Pick<Upload, 'bytes' | 'text'>) {
    this.file = file
    this.bytes = bytes
    this.text = text
  }
}

/** Input whose leaves are text. A list holds the values sent under one name. */
export type TextTree = string | Upload | null | undefined | readonly TextTree[] | Branch
export interface Branch {
  [name: string]: TextTree
}

export const isBranch = (node: TextTree): node is Branch =>
  typeof node === 'object' && node !== null && !Array.isArray(node) && !(node instanceof Upload)

export const valuesOf = (node: TextTree): readonly TextTree[] =>
  Array.isArray(node) ? node : node === undefined ? [] : [node]

export const childOf = (branch: Branch, name: string): TextTree =>
  Object.hasOwn(branch, name) ? branch[name] : undefined

/** The steps of `a.b`, `a[b]`, `items[0].qty` or `tags[]`. A dot between brackets is text. */
export const splitKey = (key: string): string[] =>
  /[.[]/.test(key) ? Array.from(key.matchAll(/\[([^[\]]+)\]|[^.[\]]+/g), (match) => match[1] ?? match[0]) : [key]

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

/** What `textual` makes. */
export class Textual {
  readonly root: TextTree
  readonly locate: ((path: Path) => string | undefined) | undefined

  constructor(root: TextTree, locate: Textual['locate']) {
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
export const textual = (root: TextTree, locate?: (path: Path) => string | undefined): Textual =>
  new Textual(root, locate)
