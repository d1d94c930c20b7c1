import assert from 'node:assert/strict'
import { test } from 'node:test'
import { runInNewContext } from 'node:vm'
import fc from 'fast-check'
import { parse } from 'parse5'
import { html, trustedHtml } from 'springlet/views'
import { runs } from '../properties/settings.ts'

/** Fills a template that has `§` for each hole. */
function fill(template, ...values) {
  const pieces = template.split('§')
  const filling = pieces.slice(1).map((_, index) => values[index % values.length])
  return html(Object.assign(pieces, { raw: pieces }), ...filling)
}

function unlessRefused(write) {
  try {
    return `${write()}`
  } catch (error) {
    if (error.name !== 'UsageError') throw error
    return undefined
  }
}

const nodesOf = (node) => [node, ...((node.content ?? node).childNodes ?? []).flatMap(nodesOf)]
const nodes = (markup) => nodesOf(parse(`<body>${markup}<hr id="end">`)).filter(({ nodeName }) => nodeName !== '#text')
const outline = (markup) =>
  nodes(markup).map(({ nodeName, attrs = [] }) => [nodeName, ...attrs.map(({ name }) => name)])
const first = (markup) => nodes(markup)[4]

const signs = [...'<>"\'`=&/\\ \t\n\r\f\0-!?:;*$(){}[]%\u2028a1']
const words = [
  '<img src=x>',
  ' onclick=go() ',
  '</script>',
  '/script ',
  '</title>',
  '/title ',
  '<!--',
  '--',
  '--!',
  'script',
]
const more = ['java', 'script:', 'JavaScript:go()', '&quot;', '&#39;', '%27', '*/', '$\x7b', 'go()', 'img']
const hostile = fc.array(fc.constantFrom(...signs, ...words, ...more), { maxLength: 5 }).map((parts) => parts.join(''))
const values = fc.array(hostile, { minLength: 1, maxLength: 4 })

const attribute = fc
  .tuple(
    fc.constantFrom('title', 'HREF', 'onclick', 'style', 'srcdoc', 'data-a'),
    fc.constantFrom('=', ' = ', '=\n', '\t='),
    fc.constantFrom('"§"', "'§'", '"a>§§"', `"'§'"`, '§', '§§', "Ann's§", '/a/§/', '"<b §"'),
  )
  .map((parts) => parts.join(''))
const tag = fc
  .tuple(fc.constantFrom('a', 'x-y', 'IMG'), fc.constantFrom(' ', '\n', '/'), fc.array(attribute, { maxLength: 3 }))
  .map(([name, gap, attributes]) => `<${name}${gap}${attributes.join(' ')} id="z">`)
const other = fc.constantFrom(
  '§',
  "it's §",
  '1 < §',
  '1 <§<br>',
  '<!-- § -->',
  '<!--§> <b> -->',
  '<!--§§-> <b> -->',
  '<!-- <a title=" -->§',
  '<textarea><b title="§</textarea>',
  '<title><§></title>',
  '<title></§§></title>',
  '<style>a { color: § }</style>',
  '<noscript><a title="§"></a></noscript>',
  '<svg><title/><a title = §></a><style>§</style></svg>',
  '<script>a = §</script>',
  '<script>a = "<§", b = \'</§>\' // §</script>',
  '<script type="text/template"><b>§</b></script>',
)
const template = fc.array(fc.oneof(tag, other), { minLength: 1, maxLength: 4 }).map((parts) => parts.join(''))

test('no value adds an element or an attribute, as parse5 reads the page', () => {
  let compared = 0
  const holds = (text, given) => {
    const [harmless, written] = [['7'], given].map((each) => unlessRefused(() => fill(text, ...each)))
    if (!(harmless && written)) return
    compared++
    assert.deepEqual(outline(written), outline(harmless), written)
  }
  fc.assert(fc.property(template, values, holds), runs(2000))
  assert.ok(compared > 800, `only ${compared} pages were not refused`)
})

test('text and attributes come back from the parser as they were given', () => {
  // The parser itself replaces these two.
  const text = hostile.filter((value) => !/[\0\r]/.test(value))
  const holds = (value) => {
    for (const form of ['<a title="§">', "<a title='§'>", '<a title = § id="z">']) {
      assert.equal(first(fill(form, value)).attrs[0].value, value)
    }
    assert.equal(first(fill('<p>.§</p>', value)).childNodes[0].value, `.${value}`)
  }
  fc.assert(fc.property(text, holds), runs(200))
})

test('a string in a script or a handler has the very value, and nothing runs', () => {
  const scripts = ['"§"', "'§'", '`§`', '/["\']/.test(a) ? 0 : "§"', "/* \" */ '§'", '(a / 2, "§") // it\'s §']
  const holds = (value, code) => {
    const inElement = first(fill(`<script>const a = 1; got = ${code}</script>`, value)).childNodes[0].value
    const inHandler = first(fill(`<a onclick="const a = 1; got = ${code.replaceAll('"', '&quot;')}">`, value))
    for (const source of [inElement, inHandler.attrs[0].value]) assert.equal(runInNewContext(source), value, source)
  }
  fc.assert(fc.property(hostile, fc.constantFrom(...scripts), holds), runs(200))
})

test('JSON is data in a script, and other text outside quotes is refused', () => {
  const data = { note: '</script><!-- & "', list: [1, null] }
  const { childNodes } = first(html`<script type="application/ld+json">${JSON.stringify(data)}</script>`)
  assert.deepEqual(JSON.parse(childNodes[0].value), data)
  assert.throws(() => html`<script>const a = ${'go()'}</script>`, /in a <script>, where it would run.*JSON.stringify/)
  assert.throws(() => html`<a onclick="show(${'1);go('})">`, /attribute onclick/)
})

test('no value makes a link that runs a script', () => {
  const links = ['<a href="§">', '<a href="§§">', '<form action=" §://§">', '<a HREF = §§ id=z>', '<a href="java§">']
  const parts = fc.constantFrom(
    'javascript',
    'java',
    'script',
    ':go()',
    'JavaScript:go()',
    ' ',
    '\x01',
    'java\nscript:',
    '',
  )
  const holds = (link, given) => {
    const { value } = first(fill(link, ...given)).attrs[0]
    assert.notEqual(URL.parse(value, 'https://app.test')?.protocol, 'javascript:', value)
  }
  const value = fc.array(parts, { maxLength: 2 }).map((each) => each.join(''))
  fc.assert(fc.property(fc.constantFrom(...links), fc.tuple(value, value), holds), runs(500))
  assert.equal(`${html`<iframe src="${'data:text/html,a'}">`}`, '<iframe src="about:invalid">')
  assert.equal(`${html`<a href="javascript:go('${"'%27"}')">`}`, `<a href="javascript:go('\\u0027%2527')">`)
})

test('a value may be a name, and no more than that', () => {
  for (const form of ['<a §>', '<a data-§="1">', '<h§>', '<a §="1">']) {
    for (const value of ['a onclick=go()', 'a b', 'a>']) assert.throws(() => fill(form, value), { code: 'bad-part' })
  }
  assert.throws(() => fill('<§>go()', 'script'), /other than script/)
  assert.equal(`${fill('<a §="§">', 'href', 'javascript:go()')}`, '<a href="about:invalid">')
})

test('a fragment is escaped for the place where it ends up', () => {
  const value = 'a onclick=go()'
  assert.deepEqual(outline(html`<a ${html`title=${value}`}>`), outline('<a title>'))
  assert.deepEqual(outline(html`${html`<a title =`}${value}>`), outline('<a title>'))
  assert.equal(`${html`<a ${html`href="${'javascript:go()'}"`}>`}`, '<a href="about:invalid">')
  assert.equal(`${html`<script>${html`a = "${'\\'}"`}</script>`}`, '<script>a = "\\u005c"</script>')
  assert.equal(`${html`<iframe srcdoc="<p>${'<b>'}">`}`, '<iframe srcdoc="<p>&amp;lt;b&amp;gt;">')
})

test('what plain escaping wrote well is written the same', () => {
  const entities = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' }
  for (const [form, value] of [
    ['<h§>a</h§>', 2],
    ['<§ class="a">b</§>', 'my-list'],
    ['1 <§', 2],
    ['<input §>', 'required disabled'],
    ['<input§>', ''],
    ['<input type="radio"§>', ' checked'],
    ['<a data-§="1">', 'id'],
    ['<a href="§">', 'https://a.test/?b=1&c=2'],
    ['<a href="§">', 'mailto:a@a.test'],
    ['<a href="/find?q=§">', 'javascript: a b'],
    ['<img src="§">', 'data:image/png;base64,AA=='],
    ['<a style="width: §">', 'calc(1px + 2%)'],
    ['<a onclick="§">', "go('a')"],
    ['<a onclick="go(§)">', '{"a":"<b>"}'],
    ['<a onclick="go(\'§\')">', 'a & "b"'],
    ['<script>for (i = 0; i<§; i++) go([§])</script>', -1.5],
    ['<script>go([§])</script>', '1,2'],
    ['<script>window.§ = 1</script>', 'chart'],
    ['<script>go("§")</script>', '/a b?c=(é)'],
    ['<script type="text/template"><b>§</b></script>', '<a> & b'],
    ['<style>a { color: § }</style>', '#fff'],
    ['<textarea>§</textarea>', '</textarea>'],
    ['<!-- § -->', 'a-b-'],
    ['<iframe srcdoc="§"></iframe>', '<p>a</p>'],
  ]) {
    const plain = `${value}`.replace(/[&<>"']/g, (sign) => entities[sign])
    assert.equal(`${fill(form, value)}`, form.replaceAll('§', plain))
  }
  assert.equal(`${html`<script>${trustedHtml('go("<")')}</script>`}`, '<script>go("<")</script>')
})
