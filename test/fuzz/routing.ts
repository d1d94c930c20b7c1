// What changes the route that a request takes, or the path that names it: a prefix, `_method` and escaped colons.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { controller, createApp, exchange, href } from 'springlet'
import { methodOverride } from 'springlet/filters'
import { fillPath } from '../../src/client/encode.ts'
import { readPrefix } from '../../src/filters/forwarded-prefix.ts'
import { answerOf, appFor } from '../properties/patterns.ts'
import { oneOf, perhaps, soup } from './inputs.ts'

const overriding = createApp({
  use: [methodOverride()],
  controllers: [controller().all('/', exchange, ({ method }) => ({ method }))],
})
const verb = oneOf('PUT|delete|Patch|GET|POST|PUTS||PUT x|x&_method=PUT')
const fieldName = oneOf('_method|_method|_METHOD|x_method|_method2|note')

/** Each way to send fields, as a body and perhaps its type. */
const forms = {
  plain: (fields) => [new URLSearchParams(fields)],
  escaped: (fields) => {
    const spell = (text) => encodeURIComponent(text).replace(/[_U]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`)
    return [fields.map((pair) => pair.map(spell).join('=')).join('&'), 'application/x-www-form-urlencoded']
  },
  multipart: (fields) => {
    const form = new FormData()
    form.append('file', new File(['Content-Disposition: form-data; name="_method"\r\n\r\nDELETE\r\n'], 'a.txt'))
    for (const [name, value] of fields) form.append(name, value)
    return [form]
  },
}

/** A segment's pattern, and what it matches where `\0` stands for its variable. */
const segment = fc.constantFrom(
  ['a\\:b', 'a:b'],
  ['\\:b', ':b'],
  ['a\\:', 'a:'],
  ['\\:\\:', '::'],
  [':v', '\0'],
  [':v\\:b', '\0:b'],
  ['a\\::v', 'a:\0'],
  ['\\::v\\:', ':\0:'],
  [':v\\:3A', '\0:3A'],
)

export const routing = {
  prefix: fc.property(soup('/|/|/a|/shop|.|..|%2e|%2E|%2f|%|%0a|\\|;|?|#|:|@|"|<|>|,| |\t|\n|é', 5), (text) => {
    const prefix = readPrefix(text)
    if (/^(\/[a-z]+)+\/?$/.test(text)) assert.ok(prefix)
    if (!prefix) return
    assert.ok([prefix, `${prefix}/`].includes(text))
    // A browser must take it as it stands, in a link, a cookie's path and a `Link` header.
    assert.equal(new URL(`${prefix}/next`, 'https://app.example').href, `https://app.example${prefix}/next`)
    assert.doesNotMatch(prefix, /[;,<>"\s]|\/\//)
  }),

  method: fc.asyncProperty(
    oneOf('POST|POST|POST|PUT'),
    fc.array(fc.tuple(fieldName, verb), { maxLength: 3 }),
    fc.constantFrom(...Object.keys(forms)),
    fc.oneof(fc.constant(undefined), perhaps(verb)),
    async (method, fields, form, inQuery) => {
      const [body, type] = forms[form](fields)
      const search = new URLSearchParams(inQuery === undefined ? {} : { _method: inQuery })
      const response = await overriding.fetch(
        new Request(`http://localhost/?${search}`, { method, body, headers: type ? { 'content-type': type } : {} }),
      )
      const asked = (inQuery ?? new URLSearchParams(fields).get('_method'))?.toUpperCase()
      assert.deepEqual(await response.json(), {
        method: method === 'POST' && ['PUT', 'PATCH', 'DELETE'].includes(asked) ? asked : method,
      })
    },
  ),

  colon: fc.asyncProperty(
    fc.array(fc.tuple(segment, soup('a|b|:|:b|%3A|é| |\\', 3).filter(Boolean)), { minLength: 1, maxLength: 3 }),
    async (parts) => {
      const written = parts.map(([[pattern]], index) => pattern.replace(':v', `:v${index}`))
      const segments = parts.map(([[, text], value]) => text.replace('\0', value))
      const variables = Object.fromEntries(
        parts.flatMap(([[, text], value], index) => (text.includes('\0') ? [[`v${index}`, value]] : [])),
      )
      const app = appFor([written])
      assert.deepEqual(await answerOf(app, segments), { index: 0, variables })
      for (const build of [href, fillPath]) {
        const response = await app.fetch(new Request(`http://localhost${build(`/${written.join('/')}`, variables)}`))
        assert.deepEqual(await response.json(), { index: 0, variables })
      }
      const colonless = segments.map((text) => text.replaceAll(':', '-'))
      if (written.join().includes('\\:')) assert.equal(await answerOf(app, colonless), 404)
    },
  ),
}
