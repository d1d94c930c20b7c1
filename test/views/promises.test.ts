import assert from 'node:assert/strict'
import { test } from 'node:test'
import { controller, createApp } from 'springlet'
import { addToModel, html, liquid, modelAttributes, trustedHtml, view } from 'springlet/views'
import { expectResponse } from '../support/expect.ts'

test('a promise in the place of markup or of a whole model is refused, and its rejection is handled', () => {
  // biome-ignore lint/suspicious/noThenProperty: stands for a query builder
  const query = { then() {} }
  for (const slip of [
    (pending) => html`<a title="${[pending]}">`,
    (pending) => trustedHtml(pending),
    (pending) => view('a', pending),
    (pending) => addToModel(view('a'), pending),
    (pending) => modelAttributes(pending),
  ]) {
    assert.throws(() => slip(Promise.reject(new Error('late'))), /given a promise. Await it/)
    assert.throws(() => slip(query), /given a promise/)
  }
})

test('a promise inside a model is left to the view, which may await it', async () => {
  const app = createApp({
    controllers: [controller().get('/', () => view('a', { name: Promise.resolve('Ada') }))],
    use: [liquid({ templates: { 'a.liquid': '{{ name }}' } })],
  })
  await expectResponse(app.fetch(new Request('http://localhost/')), 200, 'Ada')
})
