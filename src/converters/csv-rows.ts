/// <reference path="./papaparse.d.ts" />
import Papa from 'papaparse/papaparse.min.js'
import type { Place } from '../index.ts'

export const delimiters = [',', ';', '\t', '|'] as const
export type Delimiter = (typeof delimiters)[number]

/** Gets a row's number as a spreadsheet shows it, and the index of the cell whose quoting is broken, if one is. */
type Visitor = (cells: string[], row: number, broken: number | undefined) => void

export const isBlank = (cell: string): boolean => !cell.trim()

/** The parser takes one kind of line end, and no space before an opening quote. Quoted text is left alone. */
function tidy(text: string, delimiter: Delimiter): string {
  const quotedOrLineEnd = new RegExp(`(?<![^${delimiter}\\r\\n]) *((?:"[^"]*")+)|\\r\\n?`, 'g')
  return /\r| "/.test(text) ? text.replace(quotedOrLineEnd, (_, quoted?: string) => quoted ?? '\n') : text
}

/** Visits the rows that are not blank, one at a time, so that no table is ever held. */
export function eachRow(text: string, delimiter: Delimiter, visit: Visitor): void {
  const input = tidy(text, delimiter)
  const format = { delimiter, newline: '\n', fastMode: false } as const
  let row = 0
  let start = 0
  Papa.parse<string[]>(input, {
    ...format,
    step({ data, errors: [error], meta }) {
      row++
      // The error's index is just past the opening quote, so the text before that ends in the broken cell.
      const before = error && Papa.parse<string[]>(input.slice(start, (error.index ?? 0) - 1), format).data[0]
      if (error || !data.every(isBlank)) visit(data, row, error && (before?.length ?? 1) - 1)
      start = meta.cursor
    },
  })
}

/** A column as a spreadsheet names it: A, B, ... Z, AA. */
export const columnLetter = (index: number): string =>
  (index < 26 ? '' : columnLetter(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26))

/** `Row 7, column C (price)` */
export function cellAt(row: number, index?: number, heading?: string): Place {
  if (index === undefined) return { label: `Row ${row}`, row }
  const column = columnLetter(index)
  const label = `Row ${row}, column ${column}`
  return heading ? { label: `${label} (${heading})`, row, column, heading } : { label, row, column }
}

// A spreadsheet runs text that starts like this, but not after an apostrophe. Text that already has
// apostrophes there gets one more, so that reading can always take one off.
const formula = /^'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/

// Databases give exact amounts as text, and a spreadsheet should add them up.
const negativeDecimal = /^-\d+(?:[.,]\d+)?$/

export const guardFormula = (text: string): string =>
  formula.test(text) && !negativeDecimal.test(text) ? `'${text}` : text

export const unguardFormula = (cell: string): string => (cell[0] === "'" && formula.test(cell) ? cell.slice(1) : cell)
