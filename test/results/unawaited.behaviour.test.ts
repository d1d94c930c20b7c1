import assert from 'node:assert/strict'
import { controller, created, download, forward, href, redirect, sse } from 'springlet'
import { ndjson } from 'springlet/converters'
import { cors, csrf } from 'springlet/filters'
import { behaviour } from '../support/behaviour.ts'
import { expectResponse } from '../support/expect.ts'

const later = (value) => Promise.resolve(value)

async function* each(...items) {
  yield* items
}

const targets = {
  redirect: () => redirect(later('/')),
  forward: () => forward(later('/')),
  created: () => created(later('/')),
  href: () => redirect(href('/pets/:id', { id: later(1) })),
}

behaviour(
  'a promise in place of a target is an error that names the call',
  () => ({ controllers: Object.entries(targets).map(([name, answer]) => controller().get(`/${name}`, answer)) }),
  async ({ send, errors }) => {
    for (const name of Object.keys(targets)) {
      await expectResponse(send(`/${name}`), 500)
      assert.match((await errors()).at(-1).message, new RegExp(`${name}\\(\\) is a promise`))
    }
  },
)

const streams = {
  line: () => each({ line: later(1) }),
  file: () => download('a.jsonl', [{ file: later(1) }]),
  data: () => sse(each({ data: later(1) })),
  field: () => sse(each({ data: { field: later(1) } })),
  id: () => sse(each({ data: 1, id: later(1) })),
}

behaviour(
  'a promise in a line or an event is an error, and is not sent as {}',
  () => ({
    controllers: Object.entries(streams).map(([name, answer]) =>
      name === 'file' ? controller().use(ndjson()).get('/file', answer) : controller().get(`/${name}`, answer),
    ),
  }),
  async ({ send, errors }) => {
    for (const name of Object.keys(streams)) {
      const text = await send(`/${name}`)
        .then((response) => response.text())
        .catch(() => '')
      assert.doesNotMatch(text, /\{\}|Promise/)
      assert.ok(
        (await errors()).some(({ message }) => message.includes(`${name} is a promise`)),
        name,
      )
    }
  },
  { on: ['memory'] },
)

behaviour(
  'an async test of origins allows none, and is reported',
  () => ({
    controllers: [controller().post(['/cors', '/csrf'], () => 'Written')],
    use: [cors({ include: '/cors', origins: async () => true }), csrf({ origins: async () => true })],
  }),
  async ({ send, errors }) => {
    for (const name of ['cors', 'csrf']) {
      await expectResponse(send(`/${name}`, { method: 'POST', headers: { origin: 'https://other.example' } }), 403)
      assert.ok((await errors()).at(-1).message.includes(`${name}({ origins }) returned a promise`))
    }
  },
)
