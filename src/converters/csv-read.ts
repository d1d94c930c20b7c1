import { type Limits, overLimit } from '../http/limits.ts'
import { BindingError, HttpError, type Outline, outlineOf, type Payload, textual } from '../index.ts'
import { type Column, columnFor, findLayout, VALUE } from './csv-header.ts'
import { cellAt, columnLetter, type Delimiter, delimiters, eachRow, isBlank } from './csv-rows.ts'
import type { CsvSettings } from './csv-settings.ts'
import { Table } from './csv-table.ts'
import { itemOf, requiredOf } from './outline.ts'
import { issueAt, listItem } from './values.ts'

const refusal = (row: number, column: number | undefined, message: string): BindingError =>
  new BindingError([issueAt(cellAt(row, column), message)])

/** Reads the header, and reports here what would otherwise be an error in every row. */
function readHeader(headings: readonly string[], number: number, row: Outline, limits: Limits): Column[] {
  const columns = headings.map((heading) => columnFor(heading, row, limits))
  const seen = new Map<string, number>()
  columns.forEach((steps, index) => {
    if (!steps) return
    const key = JSON.stringify(steps.map(({ name }) => name))
    const earlier = seen.get(key)
    if (earlier !== undefined)
      throw refusal(number, index, `It has the same heading as column ${columnLetter(earlier)}`)
    seen.set(key, index)
  })
  const found = new Set(columns.map((steps) => steps?.[0]?.name))
  const lacking = requiredOf(row).flatMap((name) => (found.has(name) ? [] : `"${name}"`))
  if (lacking.length) throw refusal(number, undefined, `The header has no column ${lacking.join(', ')}`)
  if (!columns.some(Boolean))
    throw refusal(number, undefined, `Expected a header with some of the columns ${[...row.fields.keys()].join(', ')}`)
  return columns
}

const unreadable = (message: string): BindingError => new BindingError([{ in: 'body', path: '', message }])

/** Text in another charset is all but never valid UTF-8, so `charset` is for the files that are not. */
function decode({ bytes, text }: Payload, charset: string | undefined): string {
  const start = String.fromCharCode(...bytes.subarray(0, 4))
  if (start === 'PK\x03\x04' || start === '\xD0\xCF\x11\xE0')
    throw unreadable('This is a workbook or an archive. Save the sheet as "CSV UTF-8"')
  // ISO-2022-JP spells any text in bytes that are valid UTF-8.
  if (/2022/.test(charset ?? '') && bytes.every((byte) => byte < 0x80)) return text(charset)
  try {
    return text()
  } catch (error) {
    if (charset) return text(charset)
    if (!(error instanceof HttpError && error.message.includes('not valid utf-8'))) throw error
    throw unreadable(
      'The file is not valid utf-8. Save it as "CSV UTF-8", or name its charset in Content-Type, as in "; charset=windows-1252". The server can read it with csv({ charset })',
    )
  }
}

function readTable(payload: Payload, row: Outline, settings: CsvSettings): Table | undefined {
  const { limits } = payload
  const whole = decode(payload, settings.charset)
  // Excel's first line, which it does not show as a row.
  const [hint = '', named] = /^"?sep=([,;\t|])"?[,;\t ]*(?:\r\n?|\n|$)/i.exec(whole) ?? []
  const text = whole.slice(hint.length)
  const fixed = (named as Delimiter | undefined) ?? (row.fields.size ? undefined : settings.delimiter)
  const layout = findLayout(text, fixed ? [fixed] : delimiters, row.fields)
  const found = { ...settings, delimiter: layout.delimiter }
  let table: Table | undefined
  let width = limits.fields
  let padded = false
  eachRow(text, layout.delimiter, (cells, number, broken) => {
    if (broken !== undefined)
      throw refusal(number, broken, 'A quote is not closed, or text follows it. Inside quotes, write a quote as ""')
    if (number < layout.row) return
    const last = cells.findLastIndex((cell) => !isBlank(cell))
    if (last >= limits.fields) throw overLimit('fields', limits)
    if (last >= width)
      throw refusal(
        number,
        last,
        `It has no heading. Put quotes around a cell that holds ${JSON.stringify(layout.delimiter)}`,
      )
    if (table) table.add(padded ? cells.map((cell) => cell.trim()) : cells, number)
    else {
      width = last + 1
      const headings = cells.slice(0, width)
      // Spaces around the headings show that they are there for the eye, in the rows too.
      padded = headings.some((heading) => heading !== heading.trim() && !row.fields.has(heading))
      table = new Table(readHeader(headings, number, row, limits), headings, found, limits)
    }
  })
  if (table?.issues.length) throw new BindingError(table.issues)
  return table
}

export function readCsv(payload: Payload, settings: CsvSettings): unknown {
  const root = outlineOf(payload.schema)
  const item = root.kind === 'list' ? itemOf(root, 0) : root
  const itemSchema = root.kind === 'list' ? (root.fields.get('0') ?? root.rest) : payload.schema
  const bare = (item.kind === 'scalar' || item.kind === 'list') && itemSchema
  const row: Outline = bare ? { ...outlineOf(undefined), kind: 'object', fields: new Map([[VALUE, bare]]) } : item
  const table = readTable(payload, row, settings)
  const rows = table?.rows ?? []
  if (root.kind === 'open') return rows
  const values = rows.map((each) => (bare ? each[VALUE] : each))
  const column = bare ? [VALUE] : []
  if (root.kind === 'list') return textual(values.map(listItem), (path) => table?.locate([...path, ...column]))
  if (rows.length !== 1) throw new SyntaxError(`Expected one row under the header, not ${rows.length}`)
  return textual(values[0], (path) => table?.locate([0, ...path, ...column]))
}
