import { splitKey } from '../http/field-path.ts'
import { unlessPromise } from '../http/unawaited.ts'
import { UsageError } from '../index.ts'
import { VALUE } from './csv-header.ts'
import { looksGrouped } from './csv-notation.ts'
import { guardFormula } from './csv-rows.ts'
import type { CsvSettings } from './csv-settings.ts'
import { type Branch, isObject, isSequence, put, scalarText, visible } from './values.ts'

const isRecord = (value: unknown): value is object => isObject(value) && !Array.isArray(value)

/** Lists, and objects whose keys no heading can spell, go in one cell as JSON. */
const asJson = (value: unknown): string =>
  JSON.stringify(value, (key, each: unknown) => (typeof each === 'bigint' ? `${each}` : unlessPromise(key, each)))

/** A row's values, by heading. */
export type Cells = Map<string, unknown>

const headingOf = (prefix: string, key: string): string =>
  !prefix ? key : key.includes('.') ? `${prefix}[${key}]` : `${prefix}.${key}`

function flatten(object: object, prefix: string, cells: Cells): Cells {
  for (const [key, field] of Object.entries(object)) {
    const seen = visible(field, key)
    const heading = headingOf(prefix, key)
    const keys = isRecord(seen) && (prefix || !/[.[\]]|^$/.test(key)) ? Object.keys(seen) : []
    if (keys.length && !keys.some((each) => /[[\]]|^$/.test(each))) flatten(seen as object, heading, cells)
    else if (seen !== undefined) cells.set(heading, seen)
  }
  return cells
}

export function cellsOf(item: unknown): Cells {
  const seen = visible(item)
  return isRecord(seen) ? flatten(seen, '', new Map()) : new Map([[VALUE, seen ?? null]])
}

/** `a` and `a.b`, for `a.b.c`. */
const parentsOf = (heading: string): string[] =>
  Array.from(heading.matchAll(/[.[]/g), ({ index }) => heading.slice(0, index))

/** In order of first use. An object that is `null` in some rows needs no column beside those of its fields. */
export function headingsOf(rows: readonly Cells[]): string[] {
  const filled = new Map<string, boolean>()
  for (const row of rows) for (const [heading, value] of row) filled.set(heading, filled.get(heading) || value !== null)
  const parents = new Set([...filled.keys()].flatMap(parentsOf))
  return [...filled.keys()].filter((heading) => filled.get(heading) || !parents.has(heading))
}

function cellText(value: unknown, { decimal, delimiter }: CsvSettings): string {
  if (value === null || value === undefined) return ''
  if (typeof value === 'string') return guardFormula(value)
  if (isObject(value)) return asJson(value)
  const text = scalarText(value)
  if (decimal) return text.replace('.', decimal)
  // Between semicolons, 1.234 could be read as a thousand and more.
  return delimiter === ';' && looksGrouped(text) ? `${text}0` : text
}

/** Any delimiter is quoted, as a spreadsheet splits on that of its own locale. */
const quote = (cell: string): string => (/[",;\t|\r\n]|^\s|\s$/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)

/** Puts a value back into the object that it was flattened out of. */
function nestInto(object: Branch, keys: readonly string[], value: unknown): Branch {
  const [key = '', ...deeper] = keys
  const inner = Object.hasOwn(object, key) ? object[key] : {}
  put(object, key, deeper.length ? nestInto(inner as Branch, deeper, value) : (value as Branch))
  return object
}

/** Writes rows under a fixed header. */
export class Sheet {
  readonly #headings: readonly string[]
  readonly #known: ReadonlySet<string>
  readonly #settings: CsvSettings

  constructor(headings: readonly string[], settings: CsvSettings) {
    this.#headings = headings
    this.#known = new Set(headings)
    this.#settings = settings
  }

  header(): string {
    return (this.#settings.bom ? '\uFEFF' : '') + (this.#headings.length ? this.#line(this.#headings) : '')
  }

  lines(rows: readonly Cells[]): string {
    return rows.map((row) => this.#line(this.#fit(row))).join('')
  }

  #line(cells: readonly unknown[]): string {
    return `${cells.map((cell) => quote(cellText(cell, this.#settings))).join(this.#settings.delimiter ?? ',')}\r\n`
  }

  /** A field with no column goes into its object's, as JSON. Only `columns` may leave a value out. */
  #fit(row: Cells): unknown[] {
    for (const [heading, value] of row) {
      if (this.#known.has(heading)) continue
      const parent = parentsOf(heading).findLast((each) => this.#known.has(each))
      if (parent !== undefined)
        row.set(parent, nestInto((row.get(parent) ?? {}) as Branch, splitKey(heading.slice(parent.length)), value))
      else if (!this.#settings.columns && value !== null && asJson(value) !== '{}') throw lateField(heading)
    }
    return this.#headings.map((heading) => row.get(heading))
  }
}

const lateField = (heading: string): UsageError =>
  new UsageError(
    'bad-return',
    `A row has the field "${heading}", but the CSV header has gone out without it. Declare the rows with returns(streamOf(Row)), or list the columns in csv({ columns })`,
  )

export function writeCsv(value: unknown, settings: CsvSettings): string {
  const whole = visible(value)
  const rows = Array.from(isSequence(whole) ? whole : [whole], cellsOf)
  const sheet = new Sheet(settings.columns ?? headingsOf(rows), settings)
  return sheet.header() + sheet.lines(rows)
}
