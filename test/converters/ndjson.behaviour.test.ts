import assert from 'node:assert/strict'
import { attempt, body, controller, download, field, limits } from 'springlet'
import { csv, ndjson, xml } from 'springlet/converters'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'
import { expectResponse, post } from '../support/expect.ts'

const Visit = z.object({ id: z.int(), at: z.date().optional() })
const echo = (value) => value

const app = () => ({
  use: [ndjson(), csv(), xml()],
  controllers: [
    controller()
      .post('/visits', limits({ depth: 3 }), body(z.array(Visit)), echo)
      .post('/visit', body(Visit), echo)
      .post('/upload', attempt(field('file', z.array(Visit))), (sent) => (sent.ok ? sent.value : sent.errors))
      .get('/export', () => download('a.jsonl', [{ id: 1 }, 'a\nb'])),
  ],
})

const lines = (text) => post('application/x-ndjson', text)

function upload(name, text) {
  const parts = '--x\r\nContent-Disposition: form-data; name="file"; filename="@"\r\n\r\n'.replace('@', name)
  return post('multipart/form-data; boundary=x', `${parts}${text}\r\n--x--\r\n`)
}

behaviour('JSON Lines bind to a list, or one line to an object', app, async ({ send }) => {
  const visits = [{ id: 1, at: '2026-01-31T00:00:00.000Z' }, { id: 2 }]
  for (const type of ['application/x-ndjson', 'application/jsonl', 'application/jsonlines'])
    await expectResponse(send('/visits', post(type, '\uFEFF{"id":1,"at":"2026-01-31"}\r\n \r\n{"id":2}')), 200, visits)
  await expectResponse(send('/visits', lines('\n')), 200, [])
  await expectResponse(send('/visit', lines('{"id":1}\n')), 200, { id: 1 })
  await expectResponse(send('/visit', lines('{"id":1}\n{"id":2}')), 400, /Expected one line, not 2/)
  await expectResponse(send('/export'), 200, '{"id":1}\n"a\\nb"\n')
})

behaviour("JSON Lines keep JSON's types and limits, and errors name the line", app, async ({ send }) => {
  await expectResponse(send('/visits', lines('{"id":1}\n\n{"id":"2"}')), 400, /"\[1\]\.id","message":"Line 3: /)
  await expectResponse(send('/visits', lines('{"id":1}\n{"id":\n2}')), 400, /Line 2: Expected one JSON value/)
  await expectResponse(send('/visits', lines('[[[[1]]]]')), 400, /3 levels/)
})

behaviour("an upload is read by its name's ending, and its errors have their places", app, async ({ send }) => {
  for (const [name, text] of [
    ['a.jsonl', '{"id":1}'],
    ['a.ndjson', '{"id":1}'],
    ['a.tsv', 'id\tx\n1\t2'],
    ['a.txt', 'id\tx\n1\t2'],
    ['a.xml', '<all><visit id="1"/></all>'],
  ])
    await expectResponse(send('/upload', upload(name, text)), 200, [{ id: 1 }])
  for (const [name, text, path, place] of [
    ['a.jsonl', '\n{}', 'file[0].id', { label: 'Line 2', row: 2 }],
    ['a.csv', 'x,ID\n1,x', 'file[0].id', { label: 'Row 2, column B (ID)', row: 2, column: 'B', heading: 'ID' }],
    ['a.csv', 'ID\n1.000', 'file[0].id', { label: 'Row 2, column A (ID)', row: 2, column: 'A', heading: 'ID' }],
    ['a.csv', 'x\n1', 'file', { label: 'Row 1', row: 1 }],
  ]) {
    const [error] = await (await send('/upload', upload(name, text))).json()
    const reason = error.message.slice(place.label.length + 2)
    assert.deepEqual(error, { in: 'form', path, message: `${place.label}: ${reason}`, place: { ...place, reason } })
  }
})
