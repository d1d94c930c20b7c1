import { controller, createApp, derive, exchange, redirect, service } from 'springlet'
import { csrf, secureHeaders } from 'springlet/filters'
import { directory } from 'springlet/node'
import { memoryStore, sessions } from 'springlet/session'
import { staticFiles } from 'springlet/static'
import { errorView, liquid, locale, locales, messages, modelAttributes } from 'springlet/views'
import { zhCN } from 'zod/locales'
import { account, login, signedIn } from './login.ts'
import { en } from './messages/en.ts'
import { zh } from './messages/zh.ts'
import { owners } from './owners.ts'
import { pets } from './pets.ts'
import { sheets } from './sheets.ts'

const folder = (name: string) => directory(new URL(name, import.meta.url))

/** This page in the other language, with its search and page number kept. */
const switchLanguage = derive(exchange, locale, ({ search }, tag) => {
  const fields = new URLSearchParams(search)
  fields.set('lang', tag === 'en' ? 'zh-CN' : 'en')
  return `?${fields}`
})

export default createApp({
  controllers: [
    controller().get('/', () => redirect('/owners')),
    login,
    controller().use(signedIn).mount(owners).mount(pets).mount(sheets),
    staticFiles('/static', folder('public')),
  ],
  use: [
    secureHeaders({ headers: { 'content-security-policy': "default-src 'self'; frame-ancestors 'none'" } }),
    csrf(),
    sessions({ store: service(() => memoryStore()) }),
    locales({
      supported: ['en', 'zh-CN'],
      cookie: 'lang',
      validation: {
        en: { faults: { required: en['invalid.required'], date: en['invalid.date'] } },
        zh: { ...zhCN(), faults: { required: zh['invalid.required'], date: zh['invalid.date'] } },
      },
    }),
    liquid({ templates: folder('views') }),
    modelAttributes({ t: messages({ en, zh }), locale, switchLanguage, account }),
    errorView('error'),
  ],
})
