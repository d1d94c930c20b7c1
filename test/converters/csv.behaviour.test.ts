import assert from 'node:assert/strict'
import { body, controller, download, produces } from 'springlet'
import { csv } from 'springlet/converters'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'
import { expectResponse, post, postJson } from '../support/expect.ts'

const Product = z.object({ productName: z.string(), price: z.number(), note: z.string() })
const Value = z.object({ n: z.number().optional(), at: z.date().optional(), day: z.iso.date().optional() })
const Nested = z.object({
  'No.': z.number(),
  note: z.string().nullable(),
  address: z.object({ city: z.string(), geo: z.object({ lat: z.number() }).optional() }).nullable(),
  tags: z.array(z.string()),
  lines: z.array(z.object({ qty: z.number() })).optional(),
  labels: z.record(z.string(), z.string()),
})
const echo = (value) => value

const app = () => ({
  use: [csv()],
  controllers: [
    controller()
      .post('/products', body(z.array(Product)), echo)
      .post('/product', body(Product), echo)
      .post('/values', body(z.array(Value)), echo)
      .post('/german', csv({ delimiter: ';', decimal: ',', dateOrder: 'dmy' }), body(z.array(Value)), echo)
      .post('/american', csv({ decimal: '.', dateOrder: 'mdy' }), body(z.array(Value)), echo)
      .post('/semicolons', csv({ delimiter: ';' }), body(z.array(Value)), echo)
      .post('/legacy', csv({ charset: 'windows-1252', maxRows: 1 }), body(z.array(Product)), echo)
      .post('/nested', body(z.array(Nested)), echo)
      .post('/numbers', body(z.array(z.number())), echo)
      .post('/records', body(z.array(z.record(z.string(), z.string()))), echo)
      .post('/any', body(z.unknown()), echo)
      .get('/export', csv({ bom: true }), produces('text/csv'), () => download('a.csv', [{ a: 'é' }])),
  ],
})

const postCsv = (text) => post('text/csv', text)
const asCsv = (value) => post('application/json', JSON.stringify(value), { accept: 'text/csv' })

async function messages(pending) {
  const response = await pending
  assert.equal(response.status, 400)
  return (await response.json()).errors.map(({ path, message }) => `${path} ${message}`.trim())
}

behaviour('CSV is read as spreadsheets and people save it', app, async ({ send }) => {
  const products = [
    { productName: 'Tea, "green"', price: 1.5, note: 'a\nb' },
    { productName: '5" disk', price: -1200, note: '' },
  ]
  const tea = '"Tea, ""green"""'
  const clean = `productName,price,note\n${tea},1.5,"a\nb"\n5" disk,-1200,\n`
  const between = (sign) =>
    `productName,price,note\n@,1.5,"a\nb"\n5" disk,-1200,\n`.replaceAll(',', sign).replace('@', tea)
  for (const text of [
    clean,
    `\uFEFF${clean.trimEnd()}`,
    between('\t'),
    between('|'),
    between(' , '),
    between(';').replace('1.5', '1,5'),
    `sep=;\r\n${between(';')}`,
    `Price list; "2026",,\nnote,draft,\n\n${clean}`,
    `\n${clean.replace('5" disk', ',,\n  \n5" disk')},,\n\n`,
    clean.replace('productName,price,note', 'Product Name,PRICE,Note'),
    clean.replace('productName', 'product_name').replace('-1200,', '-1200'),
    clean.replace('1.5', '1.5E+00').replace('-1200', '"−1,200.00"'),
    clean.replace('1.5', '１．５').replace('-1200', '-1\u00a0200'),
    `productName,price,note\r${tea},1.5,"a\nb"\r\n5" disk,-1200,\r`,
    `,note,extra,price,productName,\n0,"a\nb",x,1.5,${tea},\n1,,y,-1200,5" disk,\n`,
  ])
    assert.deepEqual(await (await send('/products', postCsv(text))).json(), products, text)
  await expectResponse(send('/products', postCsv('productName,price,note\n')), 200, [])
})

behaviour('CSV errors name the row and the column that a spreadsheet shows', app, async ({ send }) => {
  const errors = (text) => messages(send('/products', postCsv(text)))
  assert.deepEqual(await errors('sep=,\nTitle\n\nnote,Price,productName\n"a\nb",x,a\n\nc,,d'), [
    '[0].price Row 4, column B (Price): Expected a number in decimal notation',
    '[1].price Row 6, column B (Price): Required',
  ])
  for (const [text, message] of [
    ['productName,price,note\na,1,b\nc,"2,d\ne,3,f', /^Row 3, column B: A quote is not closed/],
    ['productName,price,note\n"a"b,1,c', /^Row 2, column A: A quote is not closed, or text follows it/],
    ['productName,price,note,\na,1,5,b', /^Row 2, column D: It has no heading/],
    ['productName,price,note,Price\na,1,b,2', /^Row 1, column D: It has the same heading as column B/],
    ['productName,cost\na,1', /^Row 1: The header has no column "price", "note"/],
  ])
    assert.match((await errors(text)).join(), message)
  await expectResponse(send('/values', postCsv('1,2\n3,4')), 400, /Expected a header with some of the columns n, at/)
})

behaviour('a number or a date with two readings is refused, and the option named', app, async ({ send }) => {
  for (const [text, message] of [
    ['n\n"1,234"', /Row 2, column A \(n\): "1,234" could be 1.234 or 1234.*csv\(\{ decimal \}\)/],
    ['n;at\n1.234;', /"1.234" could be/],
    ['n\tat\n1.234\t\n2,5\t', /"1.234" could be/],
    ['n\n1.23457E+11', /may have been rounded/],
    ['at\n01/02/2024', /"01\/02\/2024" does not say whether day or month.*csv\(\{ dateOrder \}\)/],
    ['day\n1.2.24', /year of four digits/],
  ])
    assert.match((await messages(send('/values', postCsv(text)))).join(), message)
  await expectResponse(send('/values', postCsv('n,day\n1.234,2024/2/1')), 200, [{ n: 1.234, day: '2024-02-01' }])
})

behaviour('options settle how numbers and dates are read', app, async ({ send }) => {
  await expectResponse(send('/german', postCsv('n;at\n1.234;01.02.2024 9:30\n1,234;')), 200, [
    { n: 1234, at: '2024-02-01T09:30:00.000Z' },
    { n: 1.234 },
  ])
  await expectResponse(send('/american', postCsv('n;at\n1,234;1/2/2024 12:30 AM\n1.234;')), 200, [
    { n: 1234, at: '2024-01-02T00:30:00.000Z' },
    { n: 1.234 },
  ])
  await expectResponse(send('/german', postCsv('n\n1.5')), 400, /decimal comma/)
  await expectResponse(send('/american', postCsv('n\n"1,5"')), 400, /decimal notation/)
  await expectResponse(send('/american', postCsv('at\n13/1/2024')), 400, /real date/)
})

behaviour('options set the charset of an unlabelled file, and the most rows', app, async ({ send }) => {
  const file = (rows) => postCsv(Uint8Array.from(`productName,price,note\n${rows}`, (sign) => sign.charCodeAt(0)))
  await expectResponse(send('/legacy', file('\xe9,1,\x80')), 200, [{ productName: 'é', price: 1, note: '€' }])
  await expectResponse(send('/legacy', file('a,1,\nb,2,')), 413, /maxRows/)
})

behaviour('an object takes exactly one CSV row', app, async ({ send }) => {
  const text = 'productName,price,note\na,1,b\n'
  await expectResponse(send('/product', postCsv(text)), 200, { productName: 'a', price: 1, note: 'b' })
  await expectResponse(send('/product', postCsv(`${text}c,2,d`)), 400, /Expected one row/)
})

behaviour('where the schema names no field, the first row is the header', app, async ({ send }) => {
  for (const path of ['/records', '/any']) {
    await expectResponse(send(path, postCsv('a.b;constructor\n1,5;2')), 200, '[{"a.b":"1,5","constructor":"2"}]')
    await expectResponse(send(path, postCsv('a,b;c\n1,2;3')), 400, /sep=/)
  }
})

behaviour('text that a spreadsheet would run stays text, and numbers stay numbers', app, async ({ send }) => {
  const rows = ['=1+1', '+1', '-1', '@A1', '\t=A1', ' =A1', "'=A1", "'a", 'a;=A1'].map((text) => ({ '=key': text }))
  const written = `'=key\r\n'=1+1\r\n'+1\r\n-1\r\n'@A1\r\n"'\t=A1"\r\n' =A1\r\n''=A1\r\n'a\r\n"a;=A1"\r\n`
  await expectResponse(send('/records', asCsv(rows)), 200, written)
  await expectResponse(send('/records', postCsv(written)), 200, rows)
  await expectResponse(send('/numbers', asCsv([-1, 1e-7])), 200, 'value\r\n-1\r\n0.0000001\r\n')
})

behaviour('the CSV that is written reads back as the same value', app, async ({ send }) => {
  const nested = [
    { 'No.': 1, note: null, address: null, tags: [], labels: {} },
    { 'No.': 2, note: ' x ', address: { city: '', geo: { lat: -1.5 } }, tags: ['a,b'], labels: { 'a.b': 'c' } },
    { 'No.': 3, note: 'a\r\n', address: { city: 'Oslo' }, tags: ['[', 'b'], lines: [{ qty: 1 }], labels: { '[': 'd' } },
  ]
  const values = [{ n: 1.234, at: '2026-01-31T09:30:00.000Z' }, { n: -1234 }]
  for (const [path, value] of [
    ['/nested', nested],
    ['/german', values],
    ['/semicolons', values],
    ['/numbers', [1, 2]],
  ]) {
    const written = await (await send(path, asCsv(value))).text()
    await expectResponse(send(path, postCsv(written)), 200, value)
  }
  await expectResponse(send('/nested', asCsv(nested)), 200, /^No\.,note,tags,labels,address\.city,address\.geo\.lat,/)
})

behaviour('a list may also be spread over numbered columns', app, async ({ send }) => {
  const text = 'No.,note,Address.City,tags[0],tags[1],lines[0].qty\n1,,,,,\n2,n,Oslo,a,b,3'
  await expectResponse(send('/nested', postCsv(text)), 200, [
    { 'No.': 1, note: null, address: null, tags: [], labels: {} },
    { 'No.': 2, note: 'n', address: { city: 'Oslo' }, tags: ['a', 'b'], lines: [{ qty: 3 }], labels: {} },
  ])
  await expectResponse(send('/nested', postCsv(`${text}x`)), 400, /Row 3, column F \(lines\[0\]\.qty\)/)
})

behaviour('a CSV download may start with a byte-order mark, and JSON stays the default', app, async ({ send }) => {
  const response = await send('/export')
  assert.equal(response.headers.get('content-type'), 'text/csv; charset=utf-8')
  assert.deepEqual(new Uint8Array(await response.arrayBuffer()), new TextEncoder().encode('\uFEFFa\r\né\r\n'))
  await expectResponse(send('/numbers', postJson([1])), 200, [1])
})
