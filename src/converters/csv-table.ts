import { formatPath, type Path } from '../binding/report.ts'
import { surveyOf } from '../binding/survey.ts'
import type { Branch, TextTree } from '../binding/tree.ts'
import type { BindingIssue } from '../contracts/binding-error.ts'
import { HttpError, problem } from '../http/http-error.ts'
import { parseJson } from '../http/json.ts'
import type { Limits } from '../http/limits.ts'
import type { CsvSettings } from './csv.ts'
import type { Column, Step } from './csv-header.ts'
import { Doubt, looksGrouped, numberDoubt, readDate, readNumber } from './csv-notation.ts'
import { columnLetter, isBlank, unguardFormula } from './csv-rows.ts'
import type { Outline } from './outline.ts'
import { isObject, listItem, put, scalarText } from './values.ts'

/** Turns parsed JSON into text leaves, in place. */
function asText(value: unknown): TextTree {
  if (!isObject(value)) return value === null ? value : scalarText(value)
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) value[index] = listItem(asText(value[index]))
    return value
  }
  for (const [name, field] of Object.entries(value)) put(value as Branch, name, asText(field))
  return value as Branch
}

const mayBeAbsent = ({ shape }: Outline): boolean => !!shape && (shape.optional || shape.nullable)

/** Gathers rows as trees of text, and remembers where each came from. */
export class Table {
  readonly rows: Branch[] = []
  readonly #numbers: number[] = []
  readonly #issues: BindingIssue[] = []
  /** Cells such as `1.234`: fractions, unless the file turns out to come from where that is a thousand. */
  readonly #suspects: BindingIssue[] = []
  #decimalComma: boolean
  #objects = 0
  #values = 0
  readonly #columns: readonly Column[]
  readonly #headings: readonly string[]
  /** The columns that are blank, and not missing, in a row that ends early. */
  readonly #padded: readonly number[]
  readonly #settings: CsvSettings
  readonly #limits: Limits

  constructor(
    columns: readonly Column[],
    headings: readonly string[],
    row: Outline,
    settings: CsvSettings,
    limits: Limits,
  ) {
    this.#columns = columns
    this.#headings = headings
    this.#settings = settings
    this.#limits = limits
    this.#decimalComma = settings.delimiter === ';'
    // Bounded by the schema, so that a wide header does not multiply the cost of short rows.
    this.#padded = columns
      .flatMap((steps, index) => (steps?.every(({ declared }) => declared) ? [index] : []))
      .slice(0, row.shape ? surveyOf(row.shape).size : 0)
  }

  /** The cells that have two readings. */
  get issues(): BindingIssue[] {
    return [...this.#issues, ...(this.#decimalComma ? this.#suspects : [])].slice(0, this.#limits.errors)
  }

  add(cells: readonly string[], number: number): void {
    const { maxRows } = this.#settings
    if (this.#numbers.push(number) > maxRows) throw this.#tooMany(`${maxRows} rows`)
    const row: Branch = {}
    this.rows.push(row)
    cells.forEach((cell, index) => {
      const steps = this.#columns[index]
      if (steps && !isBlank(cell)) this.#fill(row, steps, this.#read(unguardFormula(cell), steps))
    })
    // Blanks come second: they fill the objects that other cells have made.
    cells.forEach((cell, index) => {
      if (isBlank(cell)) this.#blank(row, this.#columns[index] ?? [], cell)
    })
    for (const index of this.#padded) if (index >= cells.length) this.#blank(row, this.#columns[index] ?? [], '')
  }

  /** `Row 7, column C (price)`, for a path that starts with the index of a row. */
  locate([index, ...keys]: Path): string | undefined {
    const number = this.#numbers[index as number]
    if (number === undefined) return undefined
    const column = this.#columns.findIndex((steps) =>
      steps?.every(({ name }, depth) => name === keys[depth]?.toString()),
    )
    if (column < 0) return `Row ${number}`
    const heading = this.#headings[column]?.trim().slice(0, 80)
    return `Row ${number}, column ${columnLetter(column)}${heading ? ` (${heading})` : ''}`
  }

  #tooMany(limit: string): HttpError {
    return problem(413, `The request is past the limit of ${limit}. The server can raise it with csv({ maxRows }).`)
  }

  #child(parent: Branch, name: string): Branch | undefined {
    if (!Object.hasOwn(parent, name)) {
      // A heading with many dots makes as many objects of each one-letter cell.
      const most = this.#settings.maxRows * 2
      if (++this.#objects > most) throw this.#tooMany(`${most} nested objects, twice that of rows`)
      put(parent, name, {})
    }
    const child = parent[name]
    return isObject(child) && !Array.isArray(child) ? (child as Branch) : undefined
  }

  #fill(row: Branch, steps: readonly Step[], value: TextTree): void {
    // In a wide row, a cell of two bytes takes two hundred by the time it is validated.
    const most = this.#settings.maxRows * 4
    if (++this.#values > most) throw this.#tooMany(`${most} values, four times that of rows`)
    let parent: Branch | undefined = row
    for (let depth = 0; parent && depth < steps.length - 1; depth++)
      parent = this.#child(parent, (steps[depth] as Step).name)
    const { name } = steps.at(-1) as Step
    if (parent && !Object.hasOwn(parent, name)) put(parent, name, value)
    else this.#note(this.#issues, steps, new Doubt('Another column of this row already gives this value'))
  }

  /** A blank cell never makes an object that may be absent, nor an entry in a record or a list. */
  #blank(row: Branch, steps: readonly Step[], cell: string): void {
    let parent: Branch | undefined = row
    for (let depth = 0; parent && depth < steps.length; depth++) {
      const { name, outline, declared } = steps[depth] as Step
      const last = depth === steps.length - 1
      if (Object.hasOwn(parent, name)) parent = last ? undefined : this.#child(parent, name)
      else if (outline.kind === 'object' && declared && !last && !mayBeAbsent(outline))
        parent = this.#child(parent, name)
      else {
        const { shape, kind } = outline
        if (!declared) return
        if (shape?.nullable && !shape.defaulted) put(parent, name, null)
        else if (kind === 'scalar' || (kind === 'list' && !shape?.optional)) put(parent, name, cell)
        return
      }
    }
  }

  #read(cell: string, steps: readonly Step[]): TextTree {
    const { kind, shape } = (steps.at(-1) as Step).outline
    if (kind === 'list' && /^\s*\[/.test(cell)) return this.#readList(cell)
    const { decimal, dateOrder } = this.#settings
    const { type, format } = (shape?.def ?? {}) as { type?: string; format?: string }
    let text: string | Doubt = cell
    if (type === 'date' || format === 'date') text = readDate(cell, dateOrder)
    else if (type === 'number' || type === 'bigint') {
      text = readNumber(cell, decimal)
      if (!decimal && typeof text === 'string') {
        this.#decimalComma ||= text.includes('.') && /,\d+\s*$/.test(cell)
        if (looksGrouped(text) && cell.includes('.') && !/e/i.test(cell))
          this.#note(this.#suspects, steps, numberDoubt(text))
      }
    }
    if (typeof text === 'string') return text
    this.#note(this.#issues, steps, text)
    return cell
  }

  /** A list in one cell is JSON. Other text is a list of one, as in a form. */
  #readList(cell: string): TextTree {
    try {
      return asText(parseJson(cell, this.#limits))
    } catch (error) {
      if (error instanceof HttpError) throw error
      return cell
    }
  }

  #note(issues: BindingIssue[], steps: readonly Step[], { message }: Doubt): void {
    if (issues.length >= this.#limits.errors) return
    const path = [this.rows.length - 1, ...steps.map(({ name }) => (/^\d+$/.test(name) ? Number(name) : name))]
    issues.push({ in: 'body', path: formatPath(path), message: `${this.locate(path)}: ${message}` })
  }
}
