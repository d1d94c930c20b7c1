import { BindingError } from '../contracts/binding-error.ts'
import { type Converter, converter } from '../contracts/converter.ts'
import type { Schema } from '../contracts/resolver.ts'
import { isPromise } from '../http/awaitable.ts'
import { HttpError } from '../http/http-error.ts'
import { covers, essence } from '../http/media-type.ts'
import type { Path, Rejection, Report } from './report.ts'
import { splitKey, type Upload } from './tree.ts'

/** A converter, and the media type that it is to read a file as. */
interface Format {
  reader: Converter
  type: string
}

/** What a converter made of a file. The paths of the failures start at the file. */
type Reading = { value: unknown } | { failures: Rejection[] }

const readersOf = ({ exchange }: Report): Converter[] =>
  exchange?.extensions(converter).filter(({ read }) => read) ?? []

/** The name's ending counts first: a browser takes the type from whichever program opens such files. */
export function formatOf({ file }: Upload, report: Report): Format | undefined {
  const readers = readersOf(report)
  const ending = /\.([^.]+)$/.exec(file.name)?.[1]?.toLowerCase() ?? ''
  for (const reader of readers) {
    if (reader.endings && Object.hasOwn(reader.endings, ending)) return { reader, type: `${reader.endings[ending]}` }
  }
  const type = ending === 'json' ? 'application/json' : essence(file.type)
  const reader = readers.find(({ types }) => types.some((range) => covers(range, type)))
  return reader && { reader, type }
}

/** What to tell someone who chose a file that nothing reads. */
export function expectedFiles(report: Report): string | undefined {
  const endings = new Set(readersOf(report).flatMap(({ endings = {} }) => Object.keys(endings)))
  return endings.size ? `Expected a file that ends in .${[...endings].join(', .')}, or valid JSON` : undefined
}

const stepsOf = (path: string): Path =>
  path ? splitKey(path).map((step) => (/^\d+$/.test(step) ? Number(step) : step)) : []

/** What is wrong with a file is an error of its field, so that a form can show it. */
function failure(error: unknown, type: string): Reading {
  const at = (path: Path, message: string): Rejection => ({ path, fault: 'file', message })
  if (error instanceof BindingError) return { failures: error.errors.map((it) => at(stepsOf(it.path), it.message)) }
  if (error instanceof HttpError && error.status !== 400) throw error
  const reason = error instanceof Error ? error.message : error
  return { failures: [at([], error instanceof HttpError ? `${reason}` : `Not valid ${type}: ${reason}`)] }
}

/** Reads a file, once for each schema. It gives nothing yet where the converter needs time, and notes the wait. */
export function readUpload(
  upload: Upload,
  { reader, type }: Format,
  schema: Schema,
  report: Report,
): Reading | undefined {
  const readings = upload.readings as Map<Schema, Reading>
  if (readings.has(schema)) return readings.get(schema)
  const keep = (reading: Reading): unknown => readings.set(schema, reading)
  try {
    const value = reader.read?.({ bytes: upload.bytes(), type, schema, limits: report.limits, text: upload.text })
    if (!isPromise(value)) keep({ value })
    else {
      const read = Promise.resolve(value).then(
        (settled) => ({ value: settled }),
        (error) => failure(error, type),
      )
      report.files?.waits.push(read.then(keep))
    }
  } catch (error) {
    keep(failure(error, type))
  }
  return readings.get(schema)
}
