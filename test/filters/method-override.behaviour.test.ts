import { controller, exchange, field, limits, rawBody } from 'springlet'
import { csrf, methodOverride } from 'springlet/filters'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'
import { expectResponse, post, postForm } from '../support/expect.ts'

const note = field('note', z.string().default(''))
const echo = ({ method }, text) => `${method} ${text}`.trim()

const define = () => ({
  controllers: [
    controller()
      .all(['/', '/api'], exchange, note, echo)
      .all('/bare', exchange, ({ method }) => method)
      .all('/small', limits({ body: 30 }), exchange, note, echo)
      .all('/large', limits({ body: 5000, fields: 100 }), exchange, note, (current, text) => echo(current, text.length))
      .all('/stream', exchange, rawBody('stream'), async (current, body) =>
        echo(current, await new Response(body).text()),
      ),
  ],
  use: [methodOverride({ exclude: '/api' }), csrf(), limits({ body: 1000, fields: 5 })],
})

const part = (name, value) => `--edge\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`
const multipart = (...parts) => post('multipart/form-data; boundary=edge', `${parts.join('')}--edge--\r\n`)

behaviour('a form stands for another method by a field or its action, and is still bound', define, async ({ send }) => {
  await expectResponse(send('/', postForm('note=a&_method=delete')), 200, 'DELETE a')
  await expectResponse(send('/?_method=PATCH', postForm('note=a')), 200, 'PATCH a')
  await expectResponse(send('/', multipart(part('note', 'a'), part('_method', 'PUT'))), 200, 'PUT a')
})

behaviour('nothing but a POST form becomes another method, and never a read', define, async ({ send }) => {
  await expectResponse(send('/bare?_method=DELETE'), 200, 'GET')
  await expectResponse(send('/bare?_method=DELETE', post('application/json', '{}')), 200, 'POST')
  await expectResponse(send('/bare', { ...postForm('_method=DELETE'), method: 'PUT' }), 200, 'PUT')
  await expectResponse(send('/api', postForm('_method=DELETE')), 200, 'POST')
  for (const text of ['_method=GET', '_method=OPTIONS', 'pay_method=PUT', 'a=_method=PUT', '']) {
    await expectResponse(send('/bare', postForm(text)), 200, 'POST')
  }
  const quoted = part('note', part('_method', 'PUT').replace('edge', 'other'))
  await expectResponse(send('/bare', multipart(quoted)), 200, 'POST')
})

behaviour("another site's form is refused, whatever method it names", define, async ({ send }) => {
  for (const method of ['DELETE', 'GET']) {
    const init = post('application/x-www-form-urlencoded', `_method=${method}`, { 'sec-fetch-site': 'cross-site' })
    await expectResponse(send('/', init), 403)
  }
})

behaviour("a route's own limits hold, and its stream is left unread", define, async ({ send }) => {
  await expectResponse(send('/small', postForm(`_method=PUT&note=${'x'.repeat(30)}`)), 413, /30 bytes/)
  await expectResponse(send('/large', postForm('_method=PUT&note=x&a&b&c&d&e&f')), 200, 'PUT 1')
  const text = `note=${'x'.repeat(2000)}`
  const long = post('application/x-www-form-urlencoded', text, { 'content-length': `${text.length}` })
  await expectResponse(send('/large', long), 200, 'POST 2000')
  await expectResponse(send('/large?_method=PUT', long), 200, 'PUT 2000')
  await expectResponse(send('/stream', postForm('a=1')), 200, 'POST a=1')
})
