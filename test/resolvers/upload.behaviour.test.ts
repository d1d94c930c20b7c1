import assert from 'node:assert/strict'
import { attempt, controller, converter, field, form, limits, located, rawBody } from 'springlet'
import { csv, xml } from 'springlet/converters'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'
import { delay, expectResponse, post } from '../support/expect.ts'

const Row = z.object({ name: z.string(), qty: z.int().positive() })
const rows = [{ name: 'Thé', qty: 1 }]
const table = 'name,qty\r\nThé,1\r\n'
const utf8 = (text) => [...new TextEncoder().encode(text)]
const utf16 = (text) => [0xff, 0xfe, ...[...text].flatMap((letter) => [letter.charCodeAt(0), 0])]

/** Each file is a name, a media type and its text or bytes. */
const upload = (...files) =>
  post(
    'multipart/form-data; boundary=B',
    Uint8Array.from([
      ...files.flatMap(([name, type, content]) => [
        ...utf8(
          `--B\r\nContent-Disposition: form-data; name="file"; filename="${name}"\r\nContent-Type: ${type}\r\n\r\n`,
        ),
        ...(typeof content === 'string' ? utf8(content) : content),
        ...utf8('\r\n'),
      ]),
      ...utf8('--B--\r\n'),
    ]),
  )

const slow = converter({
  types: ['text/x-slow'],
  read: async ({ text }) => {
    await delay(1)
    return located(JSON.parse(text()), ([index]) => ({ label: `Entry ${index + 1}`, row: index + 1 }))
  },
})

const imports = () => ({
  use: [csv(), xml(), slow, limits({ body: 1000 })],
  controllers: [
    controller()
      .post('/field', field('file', z.array(Row)), (value) => value)
      .post('/form', form(z.object({ file: z.array(Row).nullable().or(z.literal('none')) })), ({ file }) => file)
      .post('/several', field('file', z.array(z.array(Row))), (value) => value)
      .post('/numbers', field('file', z.array(z.int())), (value) => value)
      .post('/files', field('file', z.array(z.file())), (files) => files.map(({ name }) => name))
      .post('/page', attempt(form(z.object({ file: z.array(Row) }))), ({ errors }) => errors),
  ],
})

behaviour('an uploaded file is read by the ending of its name, or else by its type', imports, async ({ send }) => {
  for (const file of [
    ['stock.csv', 'application/vnd.ms-excel', `\uFEFF${table}`],
    ['STOCK.CSV', 'text/xml', table],
    ['stock.tsv', 'application/octet-stream', utf16(table.replaceAll(',', '\t'))],
    ['blob', 'text/csv; charset=windows-1252', [...table].map((letter) => letter.charCodeAt(0))],
    ['stock.xml', 'application/octet-stream', '<rows><row name="Thé"><qty>1</qty></row></rows>'],
    ['stock.json', 'text/csv', JSON.stringify(rows)],
    ['stock', 'text/x-slow', JSON.stringify(rows)],
  ]) {
    for (const path of ['/field', '/form']) await expectResponse(send(path, upload(file)), 200, rows)
  }
  const file = ['stock.csv', 'text/csv', table]
  await expectResponse(send('/several', upload(file)), 200, [rows])
  await expectResponse(send('/several', upload(file, file)), 200, [rows, rows])
  await expectResponse(send('/files', upload(file)), 200, ['stock.csv'])
  await expectResponse(send('/numbers', upload(['blob', 'application/json', '[1,2]'])), 200, [1, 2])
  await expectResponse(send('/field', upload(['a.csv', 'text/csv', table.repeat(99)])), 413, /limits\(\{ body \}\)/)
})

behaviour("what is wrong with a file is its field's error, by row and column", imports, async ({ send }) => {
  const errorsOf = async (file) => (await send('/page', upload(file))).json()
  const errors = await errorsOf(['a.csv', 'text/csv', 'name,qty\nTea,some\n\nOats,0\n'])
  assert.deepEqual(
    errors.map((error) => [error.in, error.path, error.message.split(':')[0]]),
    [
      ['form', 'file[0].qty', 'Row 2, column B (qty)'],
      ['form', 'file[1].qty', 'Row 4, column B (qty)'],
    ],
  )
  const [{ place }] = await errorsOf(['a', 'text/x-slow', '[{"name":"Tea","qty":0}]'])
  assert.deepEqual(place, { label: 'Entry 1', row: 1, reason: 'Too small: expected number to be >0' })
  for (const [file, path, message] of [
    [['a.csv', 'text/csv', 'name,qty\nTea,"1,234"\n'], 'file[0].qty', /^Row 2, column B \(qty\): (?!Row)/],
    [['a.csv', 'text/csv', 'name\nTea\n'], 'file', /no column "qty"/],
    [['a.csv', 'text/csv', [0x6e, 0xff, 0xfe, 0x81]], 'file', /Save it as UTF-8/],
    [['a.csv', 'text/csv', ''], 'file', /empty/],
    [['a.xml', 'text/xml', '<rows>'], 'file', /Not valid/],
    [['a.pdf', 'application/pdf', [0x25, 0x50, 0xff, 0xd8]], 'file', /ends in .*\.csv/],
    [['a', 'text/x-slow', '[{"name":"Tea","qty":0}]'], 'file[0].qty', /^Entry 1: /],
    [['a', 'text/x-slow', '['], 'file', /Not valid text\/x-slow/],
    [['', 'application/octet-stream', ''], 'file', /^Required$/],
  ]) {
    const found = await errorsOf(file)
    assert.deepEqual(
      found.map((error) => error.path),
      [path],
      JSON.stringify(found),
    )
    assert.match(found[0].message, message)
  }
})

behaviour("a file's name cannot lead out of a folder", imports, async ({ send }) => {
  const names = {
    'album/2026/photo.jpg': 'album/2026/photo.jpg',
    '.profile': '.profile',
    'say \\"hi\\".txt': 'say "hi".txt',
    'C:\\Users\\Ada\\photo.jpg': 'photo.jpg',
    'C:\\\\Users\\\\photo.jpg': 'photo.jpg',
    '\\\\server\\share\\photo.jpg': 'photo.jpg',
    'album\\photo.jpg': 'photo.jpg',
    'C:photo.jpg': 'photo.jpg',
    'C:/photo.jpg': 'photo.jpg',
    '/etc/photo.jpg': 'photo.jpg',
    '../photo.jpg': 'photo.jpg',
    'a/../../photo.jpg': 'photo.jpg',
    '..\\photo.jpg': 'photo.jpg',
    'x"; filename*="UTF-8\'\'..%2F%C3%A9.jpg': 'é.jpg',
    '..': '',
    'a/..': '',
  }
  const files = Object.keys(names).map((name) => [name, 'image/jpeg', 'x'])
  await expectResponse(send('/files', upload(...files)), 200, Object.values(names))
})

behaviour(
  'compressed bodies take turns to inflate',
  ({ log }) => {
    let inside = 0
    const receive = async (bytes) => {
      log(++inside)
      await delay(10)
      inside--
      return { size: bytes.length }
    }
    return {
      use: [limits({ body: 300_000, inflated: 400_000 })],
      controllers: [controller().post('/', rawBody('bytes'), receive)],
    }
  },
  async ({ send, logged }) => {
    const zeros = new Blob([new Uint8Array(250_000)]).stream().pipeThrough(new CompressionStream('gzip'))
    const init = post('text/plain', new Uint8Array(await new Response(zeros).arrayBuffer()), {
      'content-encoding': 'gzip',
    })
    await Promise.all(Array.from({ length: 4 }, () => expectResponse(send('/', init), 200, { size: 250_000 })))
    assert.deepEqual(await logged(), [1, 1, 1, 1])
  },
)
