import { parseJson } from '../http/json.ts'
import { toJson } from '../http/unawaited.ts'
import {
  BindingError,
  converter,
  type Extension,
  HttpError,
  located,
  outlineOf,
  type Payload,
  type Place,
} from '../index.ts'
import { isSequence, issueAt } from './values.ts'

const lineAt = (row: number): Place => ({ label: `Line ${row}`, row })

function readLines({ text, limits, schema }: Payload): unknown {
  const whole = text()
  const values: unknown[] = []
  const numbers: number[] = []
  let number = 0
  // JSON escapes every line break inside a value.
  for (const [ended] of whole.matchAll(/[^\r\n]*(?:\r\n?|\n|$)/g)) {
    number++
    const line = ended.trim()
    if (!line) continue
    try {
      values.push(parseJson(line, limits))
    } catch (error) {
      if (error instanceof HttpError) throw error
      throw new BindingError([
        issueAt(lineAt(number), `Expected one JSON value on each line. ${(error as Error).message}`),
      ])
    }
    numbers.push(number)
  }
  const place = (index: unknown): Place | undefined => {
    const number = numbers[index as number]
    return number ? lineAt(number) : undefined
  }
  const { kind } = outlineOf(schema)
  if (kind === 'list' || kind === 'open') return located(values, ([index]) => place(index))
  if (values.length !== 1) throw new SyntaxError(`Expected one line, not ${values.length}`)
  return located(values[0], () => place(0))
}

const lineOf = (item: unknown): string => `${toJson(item) ?? null}\n`

/**
 * Reads JSON Lines into a list, with errors by line, and writes a list as one JSON value a line.
 * @example
 * controller('/events').use(ndjson()).post('/', body(z.array(Event)), record)
 */
export function ndjson(): Extension {
  return converter({
    types: ['application/x-ndjson', 'application/jsonl'],
    aliases: ['application/ndjson', 'application/jsonlines', 'application/x-jsonlines', 'application/x-jsonl'],
    endings: { ndjson: 'application/x-ndjson', jsonl: 'application/jsonl' },
    read: readLines,
    writes: isSequence,
    write: (list) => Array.from(list as Iterable<unknown>, lineOf).join(''),
    async *stream(items) {
      for await (const item of items) yield lineOf(item)
    },
  })
}
