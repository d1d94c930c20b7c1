import assert from 'node:assert/strict'
import { controller, download, interceptor, produces, returns, streamOf } from 'springlet'
import { csv, xml } from 'springlet/converters'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'
import { expectResponse } from '../support/expect.ts'

const pets = [
  { name: 'Rex', age: 3 },
  { name: 'Mo, Jr', age: 1.5 },
]
const table = 'name,age\r\nRex,3\r\n"Mo, Jr",1.5\r\n'
const lines = '{"name":"Rex","age":3}\n{"name":"Mo, Jr","age":1.5}\n'
const accept = (type) => ({ headers: { accept: type } })
const Pet = z.object({ name: z.string(), home: z.object({ city: z.string(), zip: z.int() }).optional() })

async function* from(items) {
  yield* items
}

/** The last row comes long after the header has gone out. */
async function* endingIn(usual, last) {
  for (let count = 0; count < 1200; count++) yield usual
  yield last
}

async function* reusing() {
  const row = { id: 0 }
  while (++row.id < 3) yield row
}

const app = () => ({
  use: [csv()],
  controllers: [
    controller()
      .get('/asked', () => from(pets))
      .get('/produced', produces('text/csv'), () => from(pets))
      .get('/named', () => download('Pets.CSV', from(pets)))
      .get('/tabs', () => download('pets.tsv', from(pets)))
      .get('/lines', () => download('pets.jsonl', from(pets)))
      .get('/german', csv({ delimiter: ';', decimal: ',' }), () => download('a.csv', from(pets)))
      .get('/text', () => download('a.csv', from(['a,b\n', '1,2\n'])))
      .get('/reused', () => download('a.csv', reusing()))
      .get('/uneven', () => download('a.csv', from([{ a: 1 }, { b: 2, a: 3 }])))
      .get('/null', () => download('a.csv', endingIn({ a: 1, home: null }, { a: 2, home: { at: { zip: 5 }, n: 1 } })))
      .get('/declared', returns(streamOf(Pet)), () =>
        download('a.csv', endingIn({ name: 'Rex' }, { name: 'Mo', home: { city: 'Ulm', zip: 5 } })),
      )
      .get('/chosen', csv({ columns: ['age', 'kind'] }), () => download('a.csv', from(pets)))
      .get('/chosen-list', csv({ columns: ['age', 'kind'] }), () => download('a.csv', pets))
      .get('/none', csv({ columns: ['age'] }), () => download('a.csv', from([])))
      .get('/amounts', () => download('a.csv', ['-0.75', '-4', '-4-1', '-'])),
  ],
})

behaviour('a stream of rows takes the format that is asked for, produced or named', app, async ({ send }) => {
  for (const [path, init, type, text] of [
    ['/asked', undefined, 'application/x-ndjson', lines],
    ['/asked', accept('application/json'), 'application/x-ndjson', lines],
    ['/asked', accept('text/csv'), 'text/csv; charset=utf-8', table],
    ['/produced', undefined, 'text/csv; charset=utf-8', table],
    ['/named', accept('application/json'), 'text/csv; charset=utf-8', table],
    ['/tabs', undefined, 'text/tab-separated-values; charset=utf-8', 'name\tage\r\nRex\t3\r\n"Mo, Jr"\t1.5\r\n'],
    ['/lines', accept('text/csv'), 'application/jsonl', lines],
    ['/german', undefined, 'text/csv; charset=utf-8', 'name;age\r\nRex;3\r\n"Mo, Jr";"1,5"\r\n'],
    ['/text', undefined, 'text/csv; charset=utf-8', 'a,b\n1,2\n'],
  ]) {
    const { headers } = await expectResponse(send(path, init), 200, text)
    assert.equal(headers.get('content-type'), type, path)
    assert.equal(headers.get('vary'), path === '/asked' ? 'Accept' : null, path)
  }
})

behaviour('a streamed header has the columns that are listed, declared or seen first', app, async ({ send }) => {
  await expectResponse(send('/reused'), 200, 'id\r\n1\r\n2\r\n')
  await expectResponse(send('/uneven'), 200, 'a,b\r\n1,\r\n3,2\r\n')
  await expectResponse(send('/null'), 200, /^a,home\r\n(1,\r\n){1200}2,"\{""at"":\{""zip"":5\},""n"":1\}"\r\n$/)
  await expectResponse(send('/declared'), 200, /^name,home\.city,home\.zip\r\n(Rex,,\r\n){1200}Mo,Ulm,5\r\n$/)
  for (const path of ['/chosen', '/chosen-list']) await expectResponse(send(path), 200, 'age,kind\r\n3,\r\n1.5,\r\n')
  await expectResponse(send('/none'), 200, 'age\r\n')
})

behaviour('a negative amount that came as text stays a number in a spreadsheet', app, ({ send }) =>
  expectResponse(send('/amounts'), 200, "value\r\n-0.75\r\n-4\r\n'-4-1\r\n'-\r\n"),
)

behaviour(
  'a promise inside a body is reported by its key, in any format',
  () => ({
    use: [csv(), xml()],
    controllers: [
      controller()
        .get('/', () => [{ empty: {}, owner: Promise.resolve(1) }])
        .get('/empty', () => ({ empty: {} })),
    ],
  }),
  async ({ send, errors }) => {
    for (const type of ['application/json', 'text/csv', 'text/xml']) await expectResponse(send('/', accept(type)), 500)
    await expectResponse(send('/empty'), 200, { empty: {} })
    assert.deepEqual(
      (await errors()).map(({ message }) => /owner is a promise/.test(message)),
      [true, true, true],
    )
  },
)

behaviour(
  'a field that comes after the header cuts the export, and is reported',
  ({ log }) => ({
    use: [csv(), interceptor({ complete: () => log('complete') })],
    controllers: [controller().get('/', () => download('a.csv', endingIn({ a: 1 }, { a: 1, late: 2 })))],
  }),
  async ({ send, expectLog, errors }) => {
    await assert.rejects(async () => (await send('/')).text())
    await expectLog(['complete'])
    assert.match((await errors())[0].message, /"late".*csv\(\{ columns \}\)/)
  },
)

behaviour(
  'rows go out while the producer waits, and it ends when the client leaves',
  ({ log }) => {
    async function* slow() {
      try {
        for (let id = 1; ; id++) {
          yield { id }
          await new Promise((resolve) => setTimeout(resolve, 80))
        }
      } finally {
        log('ended')
      }
    }
    return { use: [csv()], controllers: [controller().get('/', produces('text/csv'), slow)] }
  },
  async ({ send, expectLog }) => {
    const reader = (await send('/')).body.getReader()
    assert.match(new TextDecoder().decode((await reader.read()).value), /^id\r\n1\r\n/)
    await reader.cancel()
    await expectLog(['ended'])
  },
)
