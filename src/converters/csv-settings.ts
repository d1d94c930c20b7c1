import { decoderFor } from '../http/charset.ts'
import { UsageError } from '../index.ts'
import { delimiters } from './csv-rows.ts'

/** The options of `csv`. */
export interface CsvOptions {
  /** What is written between cells. Default `,`. A file that is read shows its own in its header. */
  delimiter?: ',' | ';' | '\t' | '|'
  /** The decimal mark, read and written. Without it, a number with two readings, such as `1,234`, is a 400. */
  decimal?: '.' | ','
  /** How to read `01/02/2026`. Without it, a date must start with its year. */
  dateOrder?: 'dmy' | 'mdy'
  /** For a file that is not valid UTF-8, has no byte-order mark and names no charset. */
  charset?: string
  /** Writes a byte-order mark, by which Excel knows UTF-8. */
  bom?: boolean
  /** The columns that are written, in order, such as `['name', 'address.city']`. By default, every field has one. */
  columns?: readonly string[]
  /** The most rows in a request. It may have twice as many nested objects, and four times as many values. Default 200,000. */
  maxRows?: number
}

export type CsvSettings = CsvOptions & { maxRows: number }

const choices = { delimiter: delimiters, decimal: ['.', ','], dateOrder: ['dmy', 'mdy'] } as const

export function checkSettings(settings: CsvSettings): void {
  const refuse = (name: keyof CsvOptions, wanted: string): never => {
    throw new UsageError('bad-option', `csv({ ${name} }) takes ${wanted}, not ${JSON.stringify(settings[name])}`)
  }
  for (const name of ['delimiter', 'decimal', 'dateOrder'] as const) {
    const allowed: readonly string[] = choices[name]
    const given = settings[name]
    if (given !== undefined && !allowed.includes(given))
      refuse(name, allowed.map((each) => JSON.stringify(each)).join(' or '))
  }
  if (!(settings.maxRows >= 1)) refuse('maxRows', 'a positive number')
  const { columns } = settings
  if (
    columns !== undefined &&
    !(Array.isArray(columns) && columns.length && columns.every((each) => typeof each === 'string'))
  )
    refuse('columns', 'a list of field names')
  try {
    if (settings.charset !== undefined) decoderFor(settings.charset)
  } catch {
    refuse('charset', 'a charset that this runtime knows, such as "windows-1252"')
  }
}
