import assert from 'node:assert/strict'
import { controller, derive, forward, query } from 'springlet'
import { sessions, sessionValue } from 'springlet/session'
import { errorView, functionViews, html, locale, locales, messages, view } from 'springlet/views'
import * as z from 'zod'
import { en, fr, zhCN } from 'zod/locales'
import { behaviour } from '../support/behaviour.ts'
import { delay, expectResponse } from '../support/expect.ts'

const supported = ['en', 'fr', 'zh-CN']
const speaking = (language, more) => ({ headers: { 'accept-language': language, ...more } })
const routes = () => [
  controller()
    .get('/', locale, (tag) => tag)
    .get('/old', locale, () => forward('/'))
    .get('/plain', () => 'plain'),
]

behaviour(
  'the locale comes from Accept-Language, and marks only the responses that read it',
  () => ({ use: [locales({ supported })], controllers: routes() }),
  async ({ send }) => {
    await expectResponse(send('/'), 200, 'en')
    const { headers } = await expectResponse(send('/?lang=fr', speaking('zh')), 200, 'zh-CN')
    assert.match(headers.get('vary'), /Accept-Language$/)
    assert.equal(headers.get('content-language'), 'zh-CN')
    const plain = await expectResponse(send('/plain', speaking('zh')), 200)
    assert.doesNotMatch(plain.headers.get('vary') ?? '', /Language/)
    assert.equal(plain.headers.get('content-language'), null)
  },
)

behaviour(
  'the lang switch beats the cookie, which beats the header, and is remembered on any answer',
  () => ({ use: [locales({ supported, cookie: 'lang' })], controllers: routes() }),
  async ({ send }) => {
    const cookies = async (pending, ...expected) => (await expectResponse(pending, ...expected)).headers.getSetCookie()
    const stored = speaking('en', { cookie: 'lang=fr' })
    const kept = ['lang=zh-CN; Max-Age=31536000; Path=/; HttpOnly; SameSite=Lax']
    assert.deepEqual(await cookies(send('/?lang=zh_cn', stored), 200, 'zh-CN'), kept)
    assert.deepEqual(await cookies(send('/old?lang=zh'), 200, 'zh-CN'), kept)
    assert.deepEqual(await cookies(send('/none?lang=zh'), 404), kept)
    for (const search of ['', '?lang=fr', '?lang=ja', '?lang=', '?lang=%0d%0a', '?lang=__proto__']) {
      assert.deepEqual(await cookies(send(`/${search}`, stored), 200, 'fr'), [])
    }
    const { headers } = await expectResponse(send('/', speaking('fr', { cookie: 'lang=%' })), 200, 'fr')
    assert.match(headers.get('vary'), /Accept-Language, Cookie/)
  },
)

behaviour(
  'a session value keeps the choice',
  () => ({
    use: [
      sessions({ secret: 'a secret that is long enough to seal with' }),
      locales({ supported, session: sessionValue('lang') }),
    ],
    controllers: routes(),
  }),
  async ({ send }) => {
    const first = await expectResponse(send('/', speaking('fr')), 200, 'fr')
    assert.equal(first.headers.get('set-cookie'), null)
    const switched = await expectResponse(send('/plain?lang=zh'), 200)
    const [cookie] = switched.headers.get('set-cookie').split(';')
    await expectResponse(send('/', speaking('fr', { cookie })), 200, 'zh-CN')
  },
)

behaviour(
  'views and error pages follow the language, even for a broken query or a failed store',
  () => ({
    use: [
      locales({ supported, session: { ...derive(() => Promise.reject(new Error('down'))), set: () => {} } }),
      functionViews({ page: () => html`page`, 'page.zh': () => html`页` }),
      errorView('page'),
    ],
    controllers: [controller().get('/', query('q', z.string().optional()), () => view('page'))],
  }),
  async ({ send, errors }) => {
    const chinese = speaking('zh-CN', { accept: 'text/html' })
    await expectResponse(send('/', chinese), 200, '页')
    assert.deepEqual(
      (await errors()).map(({ message }) => message),
      ['down'],
    )
    await expectResponse(send('/', speaking('fr')), 200, 'page')
    await expectResponse(send('/?q=%zz', chinese), 400, '页')
    const { headers } = await expectResponse(send('/none', chinese), 404, '页')
    assert.equal(headers.get('content-language'), 'zh-CN')
  },
)

behaviour(
  'a message falls back from zh-CN to zh to the default, and keeps the plurals of its own language',
  () => {
    const t = messages({
      en: { a: 'en', b: 'en', c: '{n, plural, one {# <pet>} other {# pets}}', day: '{day, date, long}' },
      zh: { a: 'zh', b: 'zh', day: '{day, date, long}' },
      'zh-cn': { a: 'zh-CN' },
    })
    const values = { n: 1, day: new Date('2026-01-31') }
    return {
      use: [locales({ supported })],
      controllers: [
        controller()
          .get('/', t, (translate) => ['a', 'b', 'c', 'day', 'toString'].map((key) => translate(key, values)))
          .get('/bare', t, (translate) => translate('c')),
      ],
    }
  },
  async ({ send, errors }) => {
    await expectResponse(send('/', speaking('zh')), 200, ['zh-CN', 'zh', '1 <pet>', '2026年1月31日', 'toString'])
    await expectResponse(send('/', speaking('fr')), 200, ['en', 'en', '1 <pet>', 'January 31, 2026', 'toString'])
    await expectResponse(send('/bare'), 500)
    assert.match((await errors())[0].message, /The message "c" in en: .*"n"/)
  },
)

behaviour(
  'binding errors are in the language of their own request, however requests overlap',
  () => {
    const slow = z.string().refine(() => delay(5).then(() => false))
    const fields = z.object({ name: z.string(), age: z.int(), code: z.string().min(3), slow })
    return {
      use: [
        locales({ supported, validation: { en: en(), fr: fr(), zh: { ...zhCN(), faults: { required: '必填' } } } }),
      ],
      controllers: [controller().get('/', query(fields), () => 'ok')],
    }
  },
  async ({ send }) => {
    const expected = {
      en: [/^Required$/, /^Expected a number in decimal/, /^Too small/, /^Invalid input/],
      fr: [/^Entrée invalide/, /^Entrée invalide.*nombre/, /^Trop petit/, /^Entrée invalide/],
      zh: [/^必填$/, /^无效输入.*数字/, /过小/, /^无效输入/],
    }
    const check = async (language) => {
      const response = await send('/?age=x&code=a&slow=a', speaking(language))
      assert.match(response.headers.get('vary'), /Accept-Language/)
      const { errors } = await response.json()
      assert.equal(errors.length, 4)
      for (const [index, { message }] of errors.entries()) assert.match(message, expected[language][index])
    }
    await Promise.all(Array.from({ length: 30 }, (_, index) => check(Object.keys(expected)[index % 3])))
  },
)

behaviour(
  'the query field that switches language can have another name',
  () => ({ use: [locales({ supported, query: 'hl' })], controllers: routes() }),
  async ({ send }) => {
    await expectResponse(send('/?hl=fr'), 200, 'fr')
    await expectResponse(send('/?lang=fr'), 200, 'en')
  },
)
