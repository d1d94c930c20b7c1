import { formatPath, type Path } from '../http/field-path.ts'
import { parseJson } from '../http/json.ts'
import { type BindingIssue, HttpError, type Limits, type Place, problem, type TextTree } from '../index.ts'
import { type Column, type Heading, nest, type Step } from './csv-header.ts'
import { Notation } from './csv-notation.ts'
import { cellAt, isBlank, unguardFormula } from './csv-rows.ts'
import type { CsvSettings } from './csv-settings.ts'
import { itemOf } from './outline.ts'
import { type Branch, Doubt, isObject, issueAt, listItem, put, scalarText } from './values.ts'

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

const isBranch = (node: TextTree): node is Branch => isObject(node) && !Array.isArray(node)

/** Gathers rows as trees of text, and remembers where each came from. */
export class Table {
  readonly rows: Branch[] = []
  readonly #numbers: number[] = []
  readonly #issues: BindingIssue[] = []
  /** Cells such as `1.234`: fractions, unless the file turns out to come from where that is a thousand. */
  readonly #suspects: BindingIssue[] = []
  readonly #notation: Notation
  #objects = 0
  #values = 0
  readonly #columns: readonly Column[]
  readonly #headings: readonly string[]
  readonly #nested: Heading
  readonly #settings: CsvSettings
  readonly #limits: Limits

  constructor(columns: readonly Column[], headings: readonly string[], settings: CsvSettings, limits: Limits) {
    this.#columns = columns
    this.#headings = headings
    this.#settings = settings
    this.#limits = limits
    this.#notation = new Notation(settings)
    this.#nested = nest(columns)
  }

  /** The cells that have two readings. */
  get issues(): BindingIssue[] {
    return [...this.#issues, ...(this.#notation.dotsMayGroup ? this.#suspects : [])].slice(0, this.#limits.errors)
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
    this.#fillBlanks(row, this.#nested, cells)
  }

  /** The cell, for a path that starts with the index of a row. */
  locate([index, ...keys]: Path): Place | undefined {
    const number = this.#numbers[index as number]
    if (number === undefined) return undefined
    const column = this.#columns.findIndex((steps) =>
      steps?.every(({ name }, depth) => name === keys[depth]?.toString()),
    )
    return column < 0 ? cellAt(number) : cellAt(number, column, this.#headings[column]?.trim().slice(0, 80))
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
    return isBranch(child) ? child : undefined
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

  /**
   * A blank cell never makes an object that may be absent, nor an entry in a record or a list. This walks the
   * row and not the header, so that a wide header does not multiply the cost of short rows.
   */
  #fillBlanks(parent: Branch, { declared, others }: Heading, cells: readonly string[]): void {
    for (const [name, heading] of declared) {
      const { kind, optional, nullable, defaulted } = heading.outline
      const needed = kind === 'object' && !optional && !nullable && heading.declared.size + heading.others.size > 0
      if (needed || Object.hasOwn(parent, name)) {
        const child = this.#child(parent, name)
        if (child) this.#fillBlanks(child, heading, cells)
      } else if (nullable && !defaulted) put(parent, name, null)
      else if (kind === 'scalar' || (kind === 'list' && !optional)) put(parent, name, cells[heading.index ?? -1] ?? '')
    }
    for (const name of others.size ? Object.keys(parent) : []) {
      const child = parent[name]
      const heading = others.get(name)
      if (heading && isBranch(child)) this.#fillBlanks(child, heading, cells)
    }
  }

  #read(cell: string, steps: readonly Step[]): TextTree {
    const { outline } = steps.at(-1) as Step
    if (outline.kind === 'list' && /^\s*\[/.test(cell)) return this.#readList(cell)
    const scalar = outline.kind === 'list' ? itemOf(outline, 0) : outline
    const text = this.#notation.read(cell, scalar)
    if (text instanceof Doubt) {
      this.#note(this.#issues, steps, text)
      return cell
    }
    const suspect = scalar.notation === 'number' && this.#notation.suspect(cell, text)
    if (suspect) this.#note(this.#suspects, steps, suspect)
    return text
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
    issues.push(issueAt(this.locate(path) as Place, message, formatPath(path)))
  }
}
