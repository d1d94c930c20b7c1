// From a resolver's raw input to the value that its schema is run on.
import type { Path } from '../http/field-path.ts'
import { type Binding, faults, type Progress, throwIfUnread } from './binding.ts'
import { afterPreprocess } from './preprocess.ts'
import type { Report } from './report.ts'
import { bindScalar, missing } from './scalar.ts'
import type { Shape } from './shape.ts'
import { surveyOf } from './survey.ts'
import { bindText } from './text.ts'
import { isText, Located, sizeOf, type TextTree, Textual } from './tree.ts'
import type { Prepare } from './validate.ts'
import { watchedRun } from './watched.ts'
import { Work } from './work.ts'

/** Starts on an input that may have parts. */
export function begin(report: Report, checkboxes = false): Binding {
  const progress: Progress = { work: new Work(report.limits), unfinished: false }
  // The same object, so that the caller sees the faults.
  const binding = report as Report & { progress: Progress; checkboxes: boolean }
  binding.progress = progress
  binding.checkboxes = checkboxes
  binding.messages = faults
  return binding
}

/** Whether zod, left alone with so many bytes, could take much time or memory. */
function isCostly(shape: Shape, bytes: number): boolean {
  const { size, breadth, merges } = surveyOf(shape)
  return bytes * Math.max(size, breadth) >= 1 << 20 || (merges && bytes > 8192)
}

/** Has the schema watched if the text that was bound calls for it. */
export function finishText(shape: Shape, path: Path, bytes: number, binding: Binding): void {
  const { progress } = binding
  throwIfUnread(progress)
  if (shape.def.type === 'foreign' || !(progress.unfinished || isCostly(shape, bytes))) return
  progress.afterPreprocess = (value) => afterPreprocess(value, binding)
  binding.validate = watchedRun(shape, path, bytes, binding)
}

/** Whether a schema takes one text, by rules that are the same for every source. */
const isSimple = ({ def: { type } }: Shape, checkboxes: boolean): boolean =>
  type === 'string' || type === 'number' || type === 'date' || (!checkboxes && (type === 'boolean' || type === 'enum'))

/** For a query, a header, a cookie or a form. */
export const prepareText =
  (checkboxes: boolean): Prepare<TextTree> =>
  (shape, node, path, report) => {
    const only = Array.isArray(node) && node.length === 1 ? node[0] : node
    const isShort = only === undefined || (isText(only) && !isCostly(shape, only.length))
    if (isShort && isSimple(shape, checkboxes)) return bindScalar(shape, only, path, report)
    const binding = begin(report, checkboxes)
    const value = bindText(shape, node, path, binding)
    finishText(shape, path, sizeOf(node), binding)
    return value
  }

/** For what a converter has read from a body of `size` bytes. */
export const prepareBody: Prepare<{ value: unknown; size: number }> = (shape, { value, size }, path, report) => {
  const foreign = shape.def.type === 'foreign'
  if (value === undefined) return foreign ? undefined : missing(shape, path, report)
  const located = value instanceof Textual || value instanceof Located
  const watched = !foreign && (surveyOf(shape).revives || isCostly(shape, size))
  if (!located && !watched) return value
  const binding = begin(report)
  if (located && value.locate) binding.progress.files = [{ path, locate: value.locate }]
  if (value instanceof Textual) {
    const bound = bindText(shape, value.root, path, binding)
    finishText(shape, path, size, binding)
    return bound
  }
  if (watched) binding.validate = watchedRun(shape, path, size, binding)
  return value instanceof Located ? value.value : value
}
