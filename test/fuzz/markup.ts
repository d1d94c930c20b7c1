// The scanner of `html`, against the parser that follows the HTML standard.
import assert from 'node:assert/strict'
import { createContext, runInContext } from 'node:vm'
import fc from 'fast-check'
import { parseFragment } from 'parse5'
import { UsageError } from 'springlet'
import { html } from 'springlet/views'
import { follow, inText } from '../../src/views/place.ts'
import { oneOf, soup, unless } from './inputs.ts'

const scope = createContext({ seen: 0 })
/** The scanner takes `<style/>` for SVG's, which is empty. */
const closesItself = (text) => /<style [\s\S]*\/>/.test(text)
const MARK = 'zq'
/** Ends whichever tag, value or comment is open. */
const CLOSE = ` "'>"'>-->`
const source = soup(
  '<p|<a |<p>|</p|</|<|>|>|/|=|="|=\'|"|\'| |\n|id|x|<!--|-->|--!>|-|!|<!|<?|<script>|</script>|<textarea>|</textarea>|<style |</STYLE ',
  8,
)
const visitor = soup('a|<|>|"|\'|`|=| |\n|/|\\|-|--|!|&|&lt;|${|*/|<b>|</script>|</textarea>|\u2028', 6)

const nodesOf = (parent) => (parent.childNodes ?? []).flatMap((node) => [node, ...nodesOf(node)])
const render = (pieces, ...values) =>
  unless(UsageError, () => `${html(Object.assign([...pieces], { raw: pieces }), ...values)}`)

/** The scanner's modes that fit where a browser puts a word that follows some markup. */
function modesAfter(text) {
  for (const node of nodesOf(parseFragment(text + MARK + CLOSE))) {
    if (node.data?.includes(MARK)) return ['comment', 'declaration']
    if (node.value?.includes(MARK)) return [/^(script|textarea|style)$/.test(node.parentNode.tagName) ? 'raw' : 'text']
    if (node.tagName?.includes(MARK)) return ['open', 'tagName']
    if (node.attrs?.some(({ name }) => name.includes(MARK))) return ['tag', 'name']
    if (node.attrs?.some(({ value }) => value.includes(MARK))) return ['equals', 'value']
  }
  // An end tag and a repeated attribute leave no trace.
  return ['tagName', 'tag', 'name', 'equals', 'value']
}

/** The elements, attributes and comments, without their text. */
const skeletonOf = (text) =>
  nodesOf(parseFragment(text)).flatMap(({ nodeName, attrs = [] }) =>
    nodeName === '#text' ? [] : [[nodeName, ...attrs.map(({ name }) => name)]],
  )

export const markup = {
  htmlplace: fc.property(
    source.filter((text) => !closesItself(text)),
    (text) => {
      const [{ mode }, expected] = [follow(inText, text), modesAfter(text)]
      assert.ok(expected.includes(mode), `${mode}, not ${expected}`)
    },
  ),

  htmlvalue: fc.property(source, visitor, source, (before, value, after) => {
    // In these places a value is meant to be a name, or may complete an end tag.
    if (modesAfter(before).some((mode) => /name/i.test(mode)) || /<[/!]?-?$/.test(before)) return
    const pieces = [before, after + CLOSE]
    const [plain, given] = [render(pieces, MARK), render(pieces, value)]
    if (plain !== undefined && given !== undefined) assert.deepEqual(skeletonOf(given), skeletonOf(plain), given)
  }),

  htmlscript: fc.property(
    soup(
      `"'";|'\\'';|\`\${"\`"}\`;|/["'/]/;|4 / 2;|(4) / 2;|1 + /'/;|typeof /"/;|seen++ / 2;|4 /* ( */ / 2;|/* " */|// '\n|{}|"//";|[/\`/];| `,
      4,
    ),
    oneOf('"|\'|`'),
    visitor,
    (code, quote, value) => {
      const text = render([`<script>${code};seen = ${quote}`, `${quote}</script>`], value)
      const [script, ...others] = parseFragment(text).childNodes
      assert.deepEqual([runInContext(script.childNodes[0].value, scope), others], [value, []])
    },
  ),
}
