import assert from 'node:assert/strict'
import { controller, converter, download, param, produces } from 'springlet'
import { behaviour } from '../support/behaviour.ts'
import { expectResponse } from '../support/expect.ts'

const bytes = () => new Uint8Array([65])
const shout = converter({ types: ['text/x-shout'], endings: { shout: 'text/x-shout' }, write: ({ a }) => `${a}!` })

async function* rows() {
  yield { a: 1 }
}

const app = () => ({
  controllers: [
    controller()
      .get('/text/:name', param('name'), (name) => download(name, 'A'))
      .get('/bytes/:name', param('name'), (name) => download(name, bytes()))
      .get('/stream/:name', param('name'), (name) => download(name, new Blob(['A']).stream()))
      .get('/blob/:name', param('name'), (name) => download(name, new Blob(['A'])))
      .get('/inline/:name', param('name'), (name) => download(name, 'A', { inline: true }))
      .get('/typed', () => download('a.csv', new Blob(['A'], { type: 'image/png' })))
      .get('/header', () => download('a.csv', 'A', { headers: { 'Content-Type': 'text/x-own' } }))
      .get('/produced', produces('image/png'), () => download('a.csv', bytes()))
      .get('/either', produces('image/png', 'image/gif'), () => download('a.gif', bytes()))
      .get('/value/:name', shout, param('name'), (name) => download(name, { a: 1 }))
      .get('/rows/:name', param('name'), (name) => download(name, rows()))
      .get('/plain', shout, () => ({ a: 1 })),
  ],
})

behaviour('a download takes its type from its name, unless it has one of its own', app, async ({ send }) => {
  for (const [path, type] of Object.entries({
    '/text/a.csv': 'text/csv; charset=utf-8',
    '/text/a.json': 'application/json',
    '/text/a.constructor': 'text/plain; charset=utf-8',
    '/text/csv': 'text/plain; charset=utf-8',
    '/bytes/a.b.PDF': 'application/pdf',
    '/bytes/a.js': 'application/octet-stream',
    '/stream/a.zip': 'application/zip',
    '/blob/a.png': 'image/png',
    '/inline/a.md': 'text/markdown; charset=utf-8',
    '/inline/a.html': 'text/plain; charset=utf-8',
    '/inline/a.svg': 'text/plain; charset=utf-8',
    '/typed': 'image/png',
    '/header': 'text/x-own; charset=utf-8',
    '/produced': 'image/png',
    '/either': 'image/gif',
  })) {
    const { headers } = await expectResponse(send(path, { headers: { accept: 'application/json, */*' } }), 200, 'A')
    assert.equal(headers.get('content-type'), type, path)
  }
})

behaviour("a download's value is written by its name's converter, or reported", app, async ({ send, errors }) => {
  await expectResponse(send('/value/a.shout'), 200, '1!')
  await expectResponse(send('/value/a.json', { headers: { accept: 'text/x-shout' } }), 200, { a: 1 })
  await expectResponse(send('/rows/a.ndjson'), 200, '{"a":1}\n')
  assert.deepEqual(await errors(), [])
  for (const [path, type] of [
    ['/value/a.csv', 'application/json'],
    ['/rows/a.csv', 'application/x-ndjson'],
  ]) {
    assert.equal((await expectResponse(send(path), 200, { a: 1 })).headers.get('content-type'), type)
    assert.match((await errors()).at(-1).message, /No converter writes this value as text\/csv/)
  }
  assert.equal((await errors()).length, 2)
})

behaviour('a success is never labelled as a problem', app, async ({ send }) => {
  for (const [accept, type] of [
    ['application/problem+json', 'application/json'],
    ['Application/Problem+JSON;q=1, application/json;q=0.9', 'application/json'],
    ['application/problem+json, text/x-shout', 'text/x-shout; charset=utf-8'],
    ['application/problem+json, application/json, text/x-shout;q=0.5', 'application/json'],
    ['application/problem+json, */*', 'application/json'],
  ])
    assert.equal((await expectResponse(send('/plain', { headers: { accept } }), 200)).headers.get('content-type'), type)
})
