import assert from 'node:assert/strict'
import { body, controller } from 'springlet'
import { csv, xml } from 'springlet/converters'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'
import { expectResponse, post } from '../support/expect.ts'

const Figures = z
  .object({
    count: z.number().int(),
    id: z.bigint().transform(String),
    sum: z.number(),
    either: z.number().or(z.literal('n.a.')),
    sums: z.array(z.number()),
    day: z.iso.date(),
    name: z.string(),
  })
  .partial()
const Book = z.object({ title: z.string(), pages: z.int() })
const Shelf = z
  .object({
    link: z.string(),
    tags: z.array(z.string()),
    books: z.array(Book),
    drafts: z.array(Book.partial()),
  })
  .partial()
const echo = (value) => value

const app = () => ({
  use: [csv(), xml()],
  controllers: [
    controller()
      .post('/figures', body(z.array(Figures)), echo)
      .post('/comma', csv({ decimal: ',' }), body(z.array(Figures)), echo)
      .post('/legacy', csv({ charset: 'windows-1252' }), body(z.array(Figures)), echo)
      .post('/shelf', body(Shelf), echo)
      .post('/named', xml({ lists: { tags: 'tag', drafts: 'draft' } }), body(Shelf), echo)
      .post('/other', xml({ lists: { tags: '*', drafts: false } }), body(Shelf), echo),
  ],
})

const sheet = (text) => post('text/csv', text)
const shelf = (text) => post('application/xml', `<shelf xmlns="urn:s" xmlns:s="urn:s" xmlns:x="urn:x">${text}</shelf>`)

async function firstError(pending) {
  const response = await pending
  assert.equal(response.status, 400)
  const [{ path, message }] = (await response.json()).errors
  return `${path} ${message}`
}

behaviour('a dot that may group digits is refused with both readings and the option', app, async ({ send }) => {
  for (const [text, message] of [
    ['count\n7\n2.000', /^\[1\]\.count Row 3.*"2\.000" could be 2 or 2000\. Write 2 or 2000.*csv\(\{ decimal \}\)/],
    ['id\n12.000', /could be 12 or 12000/],
    ['sum\n3.750\n2.000.000', /Row 2.*could be 3\.75 or 3750/],
    ['sum,count\n3.750,2.000.000', /column A.*could be 3\.75 or 3750/],
    ['sum,day\n3.750,31.01.2026', /could be 3\.75 or 3750/],
    ['either;name\n3.750;a', /could be 3\.75 or 3750/],
    ['sums;name\n3.750;a', /could be 3\.75 or 3750/],
    ['sum\n1.02.202', /Expected a number/],
  ])
    assert.match(await firstError(send('/figures', sheet(text))), message)
  await expectResponse(send('/figures', sheet('sum,count\n3.750,2.0')), 200, [{ sum: 3.75, count: 2 }])
  await expectResponse(send('/comma', sheet('count;either;sums\n2.000;3.750;1.500\n1;n.a.;0,5')), 200, [
    { count: 2000, either: 3750, sums: [1500] },
    { count: 1, either: 'n.a.', sums: [0.5] },
  ])
})

behaviour('a date is read where it has one reading, and refused with both where it has two', app, async ({ send }) => {
  await expectResponse(send('/figures', sheet('day\n25.12.2026\n3/3/2026')), 200, [
    { day: '2026-12-25' },
    { day: '2026-03-03' },
  ])
  for (const [text, message] of [
    ['day\n25/12/2026\n3/4/2026', /Row 3.*could be 2026-04-03 or 2026-03-04.*csv\(\{ dateOrder \}\)/],
    ['day\n25/12/2026\n12/25/2026', /Row 3.*in different orders/],
  ])
    assert.match(await firstError(send('/figures', sheet(text))), message)
})

behaviour('UTF-8 is tried before the charset option, and a workbook is named as one', app, async ({ send }) => {
  const latin = Uint8Array.from('name\nZo\xeb', (sign) => sign.charCodeAt(0))
  for (const file of ['name\nZoë', latin]) await expectResponse(send('/legacy', sheet(file)), 200, [{ name: 'Zoë' }])
  assert.match(await firstError(send('/figures', sheet(latin))), /"CSV UTF-8".*csv\(\{ charset \}\)/)
  assert.match(await firstError(send('/figures', sheet('PK\x03\x04\x14\x00'))), /workbook/)
})

behaviour('CSV is read under each of its media types', app, async ({ send }) => {
  for (const type of ['application/csv', 'text/x-csv', 'application/vnd.ms-excel', 'text/tab-separated-values'])
    await expectResponse(send('/figures', post(type, 'name\tcount\na,b\t1')), 200, [{ count: 1, name: 'a,b' }])
})

behaviour('an XML list is found by the fields of its items', app, async ({ send }) => {
  const emma = { title: 'Emma', pages: 5 }
  const fields = '<title>Emma</title><pages>5</pages>'
  for (const [text, value] of [
    [`<drafts><total>1</total><draft>${fields}</draft><paging><next>2</next></paging></drafts>`, { drafts: [emma] }],
    ['<drafts><count>0</count></drafts>', { drafts: [] }],
    ['<drafts title="Emma"><cover/></drafts>', { drafts: [{ title: 'Emma' }] }],
    [`<drafts><d>${fields}</d></drafts><drafts><d>${fields}</d></drafts>`, { drafts: [emma, emma] }],
    [`<books pages="1"><book>${fields}</book></books>`, { books: [emma] }],
    [`<books>${fields}<series><title>Six</title></series></books>`, { books: [emma] }],
  ])
    await expectResponse(send('/shelf', shelf(text)), 200, value)
})

behaviour('an XML list with two readings is refused with both, until an option settles it', app, async ({ send }) => {
  for (const [text, message, named, other] of [
    [
      '<drafts pages="2"><draft title="Emma"/></drafts>',
      /^drafts <drafts> could be one item, or a list of <draft> items.*xml\(\{ lists: \{ drafts: false \} \}\) or 'draft'/,
      { drafts: [{ title: 'Emma' }] },
      { drafts: [{ pages: 2 }] },
    ],
    [
      '<tags><by>me</by><tag>a</tag><tag>b</tag></tags>',
      /^tags <by> could be an item like <tag>, or describe the list.*xml\(\{ lists: \{ tags: '\*' \} \}\) or 'tag'/,
      { tags: ['a', 'b'] },
      { tags: ['me', 'a', 'b'] },
    ],
    ['<tags><tag>a</tag><count>1</count></tags>', /^tags <count> could be/, { tags: ['a'] }, { tags: ['a', '1'] }],
  ]) {
    assert.match(await firstError(send('/shelf', shelf(text))), message)
    await expectResponse(send('/named', shelf(text)), 200, named)
    await expectResponse(send('/other', shelf(text)), 200, other)
  }
})

behaviour("an XML name in two namespaces means the document's own", app, async ({ send }) => {
  await expectResponse(send('/shelf', shelf('<x:link>b</x:link><link>a</link>')), 200, { link: 'a' })
  await expectResponse(send('/shelf', shelf('<x:link>b</x:link>')), 200, { link: 'b' })
  await expectResponse(send('/shelf', shelf('<tags>a</tags><x:tags>b</x:tags><s:tags>c</s:tags>')), 200, {
    tags: ['a', 'c'],
  })
  const prefixed = '<s:shelf xmlns:s="urn:s"><x:link xmlns:x="urn:x">b</x:link><s:link>a</s:link></s:shelf>'
  await expectResponse(send('/shelf', post('text/xml', prefixed)), 200, { link: 'a' })
})
