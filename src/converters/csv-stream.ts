import { ignore } from '../http/awaitable.ts'
import { type Outline, outlineOf, type Schema, type WrappingSchema } from '../index.ts'
import { VALUE } from './csv-header.ts'
import type { CsvSettings } from './csv-settings.ts'
import { type Cells, cellsOf, headingsOf, Sheet } from './csv-write.ts'

const SAMPLE_ROWS = 500
const CHUNK_LENGTH = 1 << 14
const BATCH_WAIT = 50

/** Takes items in batches, as a chunk for each row would cost more than writing it. */
class Batches {
  readonly #iterator: AsyncIterator<unknown>
  #pending: Promise<IteratorResult<unknown>> | undefined

  constructor(items: AsyncIterable<unknown>) {
    this.#iterator = items[Symbol.asyncIterator]()
  }

  async hasMore(): Promise<boolean> {
    this.#pending ??= this.#iterator.next()
    return !(await this.#pending).done
  }

  /** Hands items over until `take` has had enough, or a slow producer has kept the batch waiting. */
  async feed(take: (item: unknown) => boolean): Promise<void> {
    let wake: (step?: IteratorResult<unknown>) => void = ignore
    let isLate = false
    const timer = setTimeout(() => {
      isLate = true
      wake()
    }, BATCH_WAIT)
    try {
      for (let wanted = true; wanted && !isLate; ) {
        this.#pending ??= this.#iterator.next()
        // A failure ends the batch, and `hasMore` throws it after the rows before it have gone out.
        const step = await new Promise<IteratorResult<unknown> | undefined>((resolve) => {
          wake = resolve
          this.#pending?.then(resolve, () => resolve(undefined))
        })
        if (!step || step.done) return
        this.#pending = undefined
        wanted = take(step.value)
      }
    } finally {
      clearTimeout(timer)
    }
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

/** The schema inside `streamOf` and `encoded`. */
function unwrapped(schema: Partial<WrappingSchema> | undefined): Schema | undefined {
  const inner = schema?.['~wraps']?.schema
  return inner ? unwrapped(inner) : (schema as Schema | undefined)
}

/** The columns of `returns`, unless the rows show that a transform has given them other fields. */
function columnsOf(returns: Schema | undefined, seen: readonly string[]): readonly string[] {
  const row = outlineOf(unwrapped(returns))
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
  const batches = new Batches(items)
  // Each item is read at once, since a cursor may fill the same object again.
  const sample: Cells[] = []
  if (await batches.hasMore()) await batches.feed((item) => sample.push(cellsOf(item)) < SAMPLE_ROWS)
  const sheet = new Sheet(settings.columns ?? columnsOf(returns, headingsOf(sample)), settings)
  let text = sheet.header() + sheet.lines(sample.splice(0))
  if (text) yield text
  while (await batches.hasMore()) {
    text = ''
    await batches.feed((item) => {
      text += sheet.lines([cellsOf(item)])
      return text.length < CHUNK_LENGTH
    })
    yield text
  }
}
