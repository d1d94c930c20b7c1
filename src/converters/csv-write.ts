import { VALUE } from './csv-header.ts'
import { looksGrouped } from './csv-notation.ts'
import { guardFormula } from './csv-rows.ts'
import type { CsvSettings } from './csv-settings.ts'
import { isObject, scalarText, visible } from './values.ts'

const isRecord = (value: unknown): value is object => isObject(value) && !Array.isArray(value)

/** Lists, and objects whose keys no heading can spell, go in one cell as JSON. */
const asJson = (value: unknown): string =>
  JSON.stringify(value, (_, each: unknown) => (typeof each === 'bigint' ? `${each}` : each))

function flatten(object: object, prefix: string, cells: Map<string, unknown>): Map<string, unknown> {
  for (const [key, field] of Object.entries(object)) {
    const seen = visible(field)
    const heading = !prefix ? key : key.includes('.') ? `${prefix}[${key}]` : `${prefix}.${key}`
    const keys = isRecord(seen) && (prefix || !/[.[\]]|^$/.test(key)) ? Object.keys(seen) : []
    if (keys.length && !keys.some((each) => /[[\]]|^$/.test(each))) flatten(seen as object, heading, cells)
    else if (seen !== undefined) cells.set(heading, seen)
  }
  return cells
}

/** In order of first use. An object that is `null` in some rows needs no column beside those of its fields. */
function headingsOf(rows: readonly Map<string, unknown>[]): string[] {
  const filled = new Map<string, boolean>()
  for (const row of rows) for (const [heading, value] of row) filled.set(heading, filled.get(heading) || value !== null)
  const parents = new Set(
    [...filled.keys()].flatMap((heading) =>
      Array.from(heading.matchAll(/[.[]/g), ({ index }) => heading.slice(0, index)),
    ),
  )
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

export function writeCsv(value: unknown, settings: CsvSettings): string {
  const whole = visible(value)
  const rows = Array.from(Array.isArray(whole) ? whole : [whole], (item) => {
    const seen = visible(item)
    return isRecord(seen) ? flatten(seen, '', new Map()) : new Map([[VALUE, seen ?? null]])
  })
  const headings = headingsOf(rows)
  const line = (cells: readonly unknown[]): string =>
    `${cells.map((cell) => quote(cellText(cell, settings))).join(settings.delimiter ?? ',')}\r\n`
  const lines = rows.map((row) => line(headings.map((heading) => row.get(heading))))
  return (settings.bom ? '\uFEFF' : '') + (rows.length ? line(headings) : '') + lines.join('')
}
