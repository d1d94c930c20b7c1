import assert from 'node:assert/strict'
import { body, controller, download, param, produces } from 'springlet'
import { csv, ndjson } from 'springlet/converters'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'

const pets = [{ name: 'Rex' }, { name: 'Tom' }]
const sequences = {
  set: () => new Set(pets),
  values: () => new Map(pets.entries()).values(),
  *generator() {
    yield* pets
  },
}

behaviour(
  'a Set or an iterator is written as the rows that it holds',
  () => ({
    controllers: [
      controller().get('/:kind/:name', param('kind'), param('name'), (kind, name) => download(name, sequences[kind]())),
    ],
    use: [csv(), ndjson()],
  }),
  async ({ send }) => {
    for (const kind of Object.keys(sequences)) {
      assert.equal(await (await send(`/${kind}/pets.csv`)).text(), 'name\r\nRex\r\nTom\r\n')
      assert.equal(await (await send(`/${kind}/pets.jsonl`)).text(), '{"name":"Rex"}\n{"name":"Tom"}\n')
    }
  },
)

const counts = {
  piped: z.coerce.number().pipe(z.int()).optional(),
  stepped: z.number().multipleOf(10),
  cents: z
    .number()
    .transform((sum) => sum * 100)
    .pipe(z.int()),
}

behaviour(
  '1.000 has two readings wherever the cell itself must be an integer',
  () => ({
    controllers: Object.entries(counts).map(([name, n]) =>
      controller().post(`/${name}`, body(z.array(z.object({ n }))), (rows) => rows),
    ),
    use: [csv()],
  }),
  async ({ send }) => {
    const post = async (path) =>
      (await send(path, { method: 'POST', headers: { 'content-type': 'text/csv' }, body: 'n\n1.000\n' })).json()
    for (const path of ['/piped', '/stepped']) assert.match((await post(path)).errors[0].message, /could be 1 or 1000/)
    assert.deepEqual(await post('/cents'), [{ n: 100 }])
  },
)

async function* each(items) {
  yield* items
}

behaviour(
  'rows under a type that no converter streams are reported; text and no rows are not',
  () => ({
    controllers: [
      controller()
        .use(produces('text/csv'))
        .get('/rows', () => each(pets))
        .get('/text', () => each(['name\r\n']))
        .get('/none', () => each([])),
    ],
  }),
  async ({ send, errors }) => {
    for (const path of ['/text', '/none']) await (await send(path)).text()
    assert.deepEqual(await errors(), [])
    assert.equal(await (await send('/rows')).text(), '{"name":"Rex"}\n{"name":"Tom"}\n')
    assert.match((await errors())[0].message, /No converter writes this value as text\/csv/)
  },
)
