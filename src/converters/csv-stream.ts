import { type Outline, outlineOf, type Schema } from '../index.ts'
import { VALUE } from './csv-header.ts'
import type { CsvSettings } from './csv-settings.ts'
import { type Cells, cellsOf, headingsOf, Sheet } from './csv-write.ts'

const BATCH_ROWS = 500
const BATCH_WAIT = 50

/**
 * Gathers rows, as a chunk for each would cost more than writing it. A batch ends early when it has waited for a
 * slow producer. Each item is read at once, since a cursor may fill the same object again.
 */
async function* batchesOf(items: AsyncIterable<unknown>): AsyncGenerator<Cells[]> {
  const iterator = items[Symbol.asyncIterator]()
  let pending = iterator.next()
  while (!(await pending).done) {
    const rows: Cells[] = []
    let timer: ReturnType<typeof setTimeout> | undefined
    const late = new Promise<undefined>((resolve) => {
      timer = setTimeout(() => resolve(undefined), BATCH_WAIT)
    })
    try {
      for (let step: IteratorResult<unknown> | undefined = await pending; step && !step.done; ) {
        const isFull: boolean = rows.push(cellsOf(step.value)) === BATCH_ROWS
        pending = iterator.next()
        // A failure is met at the top of the loop, after the rows before it have gone out.
        const settled = pending.catch(() => undefined)
        step = isFull ? undefined : await Promise.race([settled, late])
      }
    } finally {
      clearTimeout(timer)
    }
    yield rows
  }
}

/** An object whose keys are not all declared, or that holds itself, has one column and goes there as JSON. */
function declaredHeadings(row: Outline, prefix: string, above: readonly Outline['fields'][]): string[] {
  return [...row.fields].flatMap(([name, schema]) => {
    const field = outlineOf(schema)
    const nests = field.kind === 'object' && field.fields.size && !field.rest && !/[.[\]]/.test(name)
    const repeats = above.length > 8 || above.some((fields) => fields.get(name) === schema)
    return nests && !repeats ? declaredHeadings(field, `${prefix}${name}.`, [...above, row.fields]) : prefix + name
  })
}

/** The columns of `returns`, unless the rows show that a transform has given them other fields. */
function columnsOf(returns: Schema | undefined, seen: readonly string[]): readonly string[] {
  const whole = outlineOf(returns)
  const row = whole.kind === 'list' ? outlineOf(whole.rest) : whole
  const declared = row.kind === 'scalar' ? [VALUE] : row.kind === 'object' ? declaredHeadings(row, '', []) : []
  const isDeclared = (heading: string): boolean =>
    declared.some((each) => `${heading}.`.startsWith(`${each}.`) || each.startsWith(`${heading}.`))
  return seen.every(isDeclared) ? declared : seen
}

/** The header goes first, so it cannot wait for every row: it has the declared columns, else those of the first batch. */
export async function* streamCsv(
  items: AsyncIterable<unknown>,
  settings: CsvSettings,
  returns: Schema | undefined,
): AsyncGenerator<string> {
  const start = (rows: readonly Cells[]): Sheet =>
    new Sheet(settings.columns ?? columnsOf(returns, headingsOf(rows)), settings)
  let sheet: Sheet | undefined
  for await (const rows of batchesOf(items)) {
    if (sheet) yield sheet.lines(rows)
    else {
      sheet = start(rows)
      yield sheet.header() + sheet.lines(rows)
    }
  }
  const alone = !sheet && start([]).header()
  if (alone) yield alone
}
