import { splitKey } from '../http/field-path.ts'
import { type Limits, overLimit } from '../http/limits.ts'
import type { Outline } from '../index.ts'
import { type Delimiter, eachRow, unguardFormula } from './csv-rows.ts'
import { fieldOf, itemOf } from './outline.ts'

/** The heading over rows that are not objects. */
export const VALUE = 'value'

/** One step of the way from a row to a cell's value. */
export interface Step {
  readonly name: string
  readonly outline: Outline
  /** It is a field that the schema names, and not a record's key or a list's index. */
  readonly declared: boolean
}

/** The steps to a column's value, or `undefined` for a column that the schema would drop. */
export type Column = readonly Step[] | undefined

/** `First Name`, `first_name` and `firstName` are one name. */
const loose = (name: string): string =>
  name
    .normalize('NFC')
    .toLowerCase()
    .replace(/[\s_\u200b\ufeff-]/g, '')

function declaredStep(object: Outline, given: string): Step | undefined {
  const wanted = loose(given)
  const name = object.fields.has(given) ? given : [...object.fields.keys()].find((each) => loose(each) === wanted)
  return name === undefined ? undefined : { name, outline: fieldOf(object, name) as Outline, declared: true }
}

function stepFrom(parent: Outline, name: string): Step | undefined {
  if (parent.kind === 'list')
    return /^\d+$/.test(name) ? { name, outline: itemOf(parent, Number(name)), declared: false } : undefined
  const outline = fieldOf(parent, name)
  return declaredStep(parent, name) ?? (outline && { name, outline, declared: false })
}

/** Reads a heading such as `Name`, `address.city` or `items[0].qty`. */
export function columnFor(cell: string, row: Outline, limits: Limits): Column {
  const heading = unguardFormula(row.fields.has(cell) ? cell : cell.trim())
  const whole = heading ? stepFrom(row, heading) : undefined
  // With nothing to nest into, a dot is part of the name, as in `No.`.
  if (!heading || (whole && (whole.declared || /scalar|open/.test(whole.outline.kind)))) {
    const nested = whole && !whole.declared && declaredStep(row, /^[^.[]*/.exec(heading)?.[0] ?? '')
    if (!nested || nested.outline.kind === 'scalar') return whole && [whole]
  }
  const steps: Step[] = []
  for (const name of splitKey(heading)) {
    const step = stepFrom(steps.at(-1)?.outline ?? row, name)
    if (!step) return undefined
    if (steps.push(step) > limits.depth) throw overLimit('depth', limits)
  }
  return steps.length ? steps : undefined
}

/** The columns, nested as a row's values are. */
export interface Heading {
  /** The column that holds this very value, if there is one. */
  index?: number
  readonly declared: Map<string, Heading & { outline: Outline }>
  /** Those under a record's key or a list's index. */
  readonly others: Map<string, Heading & { outline: Outline }>
}

export function nest(columns: readonly Column[]): Heading {
  const root: Heading = { declared: new Map(), others: new Map() }
  columns.forEach((steps, index) => {
    let parent = root
    for (const { name, outline, declared } of steps ?? []) {
      const siblings = declared ? parent.declared : parent.others
      const heading = siblings.get(name) ?? { outline, declared: new Map(), others: new Map() }
      siblings.set(name, heading)
      parent = heading
    }
    parent.index = index
  })
  return root
}

/** Where the table starts. `row` is 0 if no row names a field. */
export interface Layout {
  readonly delimiter: Delimiter
  readonly row: number
}

const SAMPLE_LENGTH = 1 << 16
const SAMPLE_ROWS = 20

/**
 * The header is the first of the top rows that names the most fields, which passes over a title.
 * With no field to look for, the delimiter is the one that splits the first row.
 */
export function findLayout(text: string, candidates: readonly Delimiter[], fields: Outline['fields']): Layout {
  const names = new Set([...fields.keys()].map(loose))
  const isField = (cell: string): boolean => names.has(loose(cell)) || names.has(loose(cell.split(/[.[]/, 1)[0] ?? ''))
  let best = { delimiter: candidates[0] as Delimiter, row: 0, score: 0 }
  const splitting: Delimiter[] = []
  for (const delimiter of candidates) {
    let seen = 0
    eachRow(text.slice(0, SAMPLE_LENGTH), delimiter, (cells, row, broken) => {
      if (++seen > SAMPLE_ROWS || broken !== undefined) return
      if (seen === 1 && cells.length > 1) splitting.push(delimiter)
      const score = new Set(cells.map(unguardFormula).filter(isField)).size
      const better = score > best.score || (score === best.score && row === best.row && splitting.at(-1) === delimiter)
      if (better) best = { delimiter, row, score }
    })
  }
  if (best.score) return best
  if (splitting.length > 1 && !names.size) {
    const signs = splitting.map((sign) => JSON.stringify(sign)).join(' and ')
    throw new SyntaxError(`The first row has both ${signs}. Name the delimiter in a first line such as "sep=;"`)
  }
  return { delimiter: splitting[0] ?? best.delimiter, row: 0 }
}
