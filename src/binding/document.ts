// A field or an uploaded file that holds a whole list or object.
import { BindingError } from '../contracts/binding-error.ts'
import { type Converter, converter } from '../contracts/converter.ts'
import { isPromise } from '../http/awaitable.ts'
import { type Path, splitKey } from '../http/field-path.ts'
import { HttpError } from '../http/http-error.ts'
import { parseJson } from '../http/json.ts'
import { covers, essence } from '../http/media-type.ts'
import type { Binding } from './binding.ts'
import { isComposite, isList, itemAt, takesFile } from './kinds.ts'
import { type Rejection, reject } from './report.ts'
import type { Shape } from './shape.ts'
import { isText, Located, type TextTree, Textual, Upload } from './tree.ts'

/** A converter, and the media type that it is to read a file as. */
interface Format {
  reader: Converter
  type: string
}

/** What a converter made of a file. The paths of the failures start at the file. */
type Reading = { value: unknown } | { failures: Rejection[] }

export const readsType = ({ read, types, aliases = [] }: Converter, type: string): boolean =>
  !!read && [...types, ...aliases].some((range) => covers(range, type))

const readersOf = ({ exchange }: Binding): Converter[] =>
  exchange?.extensions(converter).filter(({ read }) => read) ?? []

const endingOf = ({ name }: File): string => /\.([^.]+)$/.exec(name)?.[1]?.toLowerCase() ?? ''

/** The name's ending counts first: a browser takes the type from whichever program opens such files. */
function formatOf({ file }: Upload, binding: Binding): Format | undefined {
  const readers = readersOf(binding)
  const ending = endingOf(file)
  for (const reader of readers) {
    if (reader.endings && Object.hasOwn(reader.endings, ending)) return { reader, type: `${reader.endings[ending]}` }
  }
  const type = ending === 'json' ? 'application/json' : essence(file.type)
  const reader = readers.find((each) => readsType(each, type))
  return reader && { reader, type }
}

/** Whether the one value that was sent for a list is the whole list, and not its only item. */
export function holdsList(only: TextTree, item: Shape | undefined, binding: Binding): only is string | Upload {
  if (isText(only)) return /^\s*\[/.test(only) && !!item && isComposite(item)
  if (!(only instanceof Upload) || (item && takesFile(item))) return false
  if (formatOf(only, binding)) {
    // A list of lists of rows is for an input that takes several files.
    const row = item && isList(item) && itemAt(item, 0)
    return !(row && isComposite(row))
  }
  if (!item || !isComposite(item)) return /json/.test(only.file.type) || endingOf(only.file) === 'json'
  // Only a JSON object is an item. Of a file that is no JSON at all, the error is the list's.
  return only.bytes().find((byte) => byte > 32 && byte < 128) !== '{'.charCodeAt(0)
}

const stepsOf = (path: string): Path =>
  path ? splitKey(path).map((step) => (/^\d+$/.test(step) ? Number(step) : step)) : []

/** Why a converter could not read something, as errors of binding. A refusal of another kind is thrown on. */
export function failuresOf(error: unknown, type: string): Rejection[] {
  if (error instanceof BindingError) {
    return error.errors.map(({ path, message, place }) => ({
      path: stepsOf(path),
      fault: 'file',
      message: place?.reason ?? message,
      place,
    }))
  }
  if (error instanceof HttpError && error.status !== 400) throw error
  const reason = error instanceof Error ? error.message : error
  return [
    { path: [], fault: 'file', message: error instanceof HttpError ? `${reason}` : `Not valid ${type}: ${reason}` },
  ]
}

const readingsOf = /* @__PURE__ */ new WeakMap<Upload, Map<Shape, Reading>>()

/** Reads a file, once for each schema. It gives nothing yet where the converter needs time, and notes the wait. */
function readUpload(upload: Upload, { reader, type }: Format, shape: Shape, binding: Binding): Reading | undefined {
  const readings = readingsOf.get(upload) ?? new Map<Shape, Reading>()
  readingsOf.set(upload, readings)
  if (readings.has(shape)) return readings.get(shape)
  const keep = (value: unknown): unknown => readings.set(shape, { value })
  const fail = (error: unknown): unknown => readings.set(shape, { failures: failuresOf(error, type) })
  try {
    const bytes = upload.bytes()
    // A converter is promised some bytes.
    if (!bytes.length) throw new HttpError(400, 'The file is empty')
    const value = reader.read?.({ bytes, type, schema: shape.schema, limits: binding.limits, text: upload.text })
    if (!isPromise(value)) keep(value)
    else {
      const done = Promise.resolve(value).then(keep, fail)
      // Binding may be refused before anything waits for it.
      done.catch(() => {})
      binding.progress.waits = [...(binding.progress.waits ?? []), done]
    }
  } catch (error) {
    fail(error)
  }
  return readings.get(shape)
}

function readJson(shape: Shape, given: string | Upload, path: Path, binding: Binding): unknown {
  try {
    const text = isText(given) ? given : given.text()
    binding.progress.work.spend(text.length >> 2)
    return parseJson(text, binding.limits)
  } catch (error) {
    if (error instanceof HttpError && (isText(given) || error.status !== 400)) throw error
    const standIn = reject(shape, isText(given) ? given : given.file, path, binding, 'json')
    const endings = new Set(readersOf(binding).flatMap((reader) => Object.keys(reader.endings ?? {})))
    const noted = binding.faults?.at(-1)
    if (noted && !isText(given) && endings.size)
      noted.message ??= `Expected a file whose name ends in .${[...endings].join(', .')}, or valid JSON`
    return standIn
  }
}

/** What is in a field or a file: a value as from JSON, or text that is still to be bound. */
export function readDocument(shape: Shape, given: string | Upload, path: Path, binding: Binding): unknown {
  const { progress } = binding
  progress.unfinished = true
  const format = !isText(given) && formatOf(given, binding)
  if (!format) return readJson(shape, given, path, binding)
  const reading = readUpload(given, format, shape, binding)
  if (!reading) return undefined
  if ('failures' in reading) {
    const failures = reading.failures.map((failure) => ({ ...failure, path: [...path, ...failure.path] }))
    binding.faults = [...(binding.faults ?? []), ...failures, { path, fault: 'file', message: '' }]
    return NaN
  }
  const { value } = reading
  if ((value instanceof Textual || value instanceof Located) && value.locate) {
    progress.files ??= []
    progress.files.push({ path, locate: value.locate })
  }
  return value instanceof Located ? value.value : value
}
