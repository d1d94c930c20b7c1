import type { Path } from '../http/field-path.ts'
import { type Fault, type Rejection, type Report, scalarFaults } from './report.ts'
import type { Definition, Shape } from './shape.ts'
import type { Located } from './tree.ts'
import type { Work } from './work.ts'

export const faults: Record<Fault, string> = /* @__PURE__ */ Object.assign({}, scalarFaults, {
  single: 'Expected a single value',
  text: 'Expected text',
  file: 'Expected a file, sent as multipart/form-data',
  json: 'Expected fields or valid JSON',
})

/** What all the parts of one input share. */
export interface Progress {
  readonly work: Work
  /** Some of the value is still to be converted while zod runs. */
  unfinished: boolean
  /** Converts what a preprocess has made of text. */
  afterPreprocess?: (value: unknown) => Deferred
  /** The files that errors may lie in. */
  files?: { path: Path; locate: Located['locate'] }[]
  /** The readings of files that are under way. */
  waits?: Promise<unknown>[]
  /** What each member of a recursive union has made of a branch. */
  converted?: Map<Shape, WeakMap<object, Converted>>
}

/** The report of an input that may have parts. A trial works on a copy. */
export interface Binding extends Report {
  readonly progress: Progress
  /** A boolean or a list of single values that is absent is a checkbox, or a group of them, that is off. */
  readonly checkboxes: boolean
  /** The unions that are being tried on one and the same node. */
  readonly trying?: { node: unknown; unions: readonly Definition[] }
}

/** A value, and what was wrong with its text. The paths start at the value. */
export interface Converted {
  value: unknown
  faults: readonly Rejection[] | undefined
}

/**
 * Input that means something else to each member of a union or an intersection. It is converted when zod reaches a
 * member, so zod alone decides which are tried, and none is tried twice.
 */
export class Deferred {
  /** The union or the intersection, which hands it on to its members. */
  readonly owner: Definition | undefined
  readonly convert: (member: Shape) => Converted

  constructor(owner: Definition | undefined, convert: Deferred['convert']) {
    this.owner = owner
    this.convert = convert
  }
}

/** Runs a conversion whose faults are zod's to weigh. */
export function tryApart(binding: Binding, path: Path, convert: (trial: Binding) => unknown): Converted {
  const trial: Binding = { ...binding, faults: undefined }
  const value = convert(trial)
  return { value, faults: trial.faults?.map((fault) => ({ ...fault, path: fault.path.slice(path.length) })) }
}

/** Thrown while a converter is still reading a file. The input is bound again once it is `done`. */
export class Unread {
  readonly done: Promise<unknown>

  constructor(done: Promise<unknown>) {
    this.done = done
  }
}

export function throwIfUnread({ waits }: Progress): void {
  if (waits) throw new Unread(Promise.all(waits))
}
