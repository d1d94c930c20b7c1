// Request headers with a grammar of their own: versions, credentials and the WebSocket handshake.
import assert from 'node:assert/strict'
import { isUtf8 } from 'node:buffer'
import fc from 'fast-check'
import { controller, createApp, HttpError } from 'springlet'
import { apiKey, basic } from 'springlet/auth'
import { compareKeys, parseVersion } from '../../src/versions/numbers.ts'
import { carrierOf } from '../../src/versions/place.ts'
import { negotiate } from '../../src/websocket/handshake.ts'
import { oneOf, perhaps, quoted, soup } from './inputs.ts'

const exchangeOf = (method, fields) => ({ method, origin: 'https://app.example', header: (name) => fields[name] })

const versionText = fc.oneof(
  fc
    .tuple(oneOf('|v|V'), fc.array(oneOf('0|1|2|01|10|999999999'), { minLength: 1, maxLength: 3 }))
    .map(([lead, numbers]) => lead + numbers.join('.')),
  soup('v|1|0|.|.|-|+| |\n|e|٣|1000000000', 5),
)

function numbersOf(text) {
  const parts = text.replace(/^[a-zA-Z]+/, '').split('.')
  const valid = parts.length < 4 && parts.every((part) => part && part.length < 10 && !/\D/.test(part))
  return valid ? [0, 1, 2].map((index) => Number(parts[index] ?? 0)) : undefined
}

const mediaRange = fc.record({
  parameters: fc.uniqueArray(
    fc.tuple(oneOf('version|Version|x-version|profile'), soup('1|2|.|,|;|"|\\|;version=3|;q=0;', 3), fc.boolean()),
    {
      maxLength: 3,
      selector: ([name]) => name.toLowerCase(),
    },
  ),
  weight: oneOf('||;q=0|; Q=0.000|;q=0.5'),
  gap: oneOf('| '),
})
const spellRange = ({ parameters, weight, gap }) =>
  `application/json${parameters.map(([name, text, bare]) => `;${gap}${name}=${bare && /^[\d.]+$/.test(text) ? text : quoted(text)}`).join('')}${weight}`

const logins = createApp({
  controllers: [
    controller()
      .get(
        '/basic',
        basic((sent) => sent),
        (sent) => sent,
      )
      .get(
        '/bearer',
        apiKey({ header: 'authorization', scheme: 'Bearer' }, (token) => ({ token })),
        (sent) => sent,
      ),
  ],
})

/** What the login was given, or `undefined` if the request was challenged. */
async function sentTo(path, authorization) {
  const response = await logins.fetch(new Request(`http://localhost${path}`, { headers: { authorization } }))
  if (response.ok) return response.json()
  assert.deepEqual([response.status, response.headers.has('www-authenticate')], [401, true])
}

/** Mostly the right spellings, so that the later checks are reached. */
const mostly = (right, wrong) =>
  fc.oneof(
    { weight: 6, arbitrary: oneOf(right).map((text) => ({ text, ok: true })) },
    fc.constantFrom(...wrong).map((text) => ({ text, ok: false })),
  )
const KEY = 'dGhlIHNhbXBsZSBub25jZQ=='

export const headers = {
  version: fc.property(versionText, versionText, (first, second) => {
    const [a, b] = [numbersOf(first), numbersOf(second)]
    assert.equal(parseVersion(first)?.name, a && first)
    if (!a || !b) return
    const order = Math.sign(a[0] - b[0] || a[1] - b[1] || a[2] - b[2])
    assert.equal(compareKeys(parseVersion(first).key, parseVersion(second).key), order)
  }),

  mediaversion: fc.property(fc.array(mediaRange, { maxLength: 3 }), (ranges) => {
    const wanted = ['', ';q=0.5'].flatMap((best) =>
      ranges.flatMap(({ weight, parameters }) => (weight === best ? parameters : [])),
    )
    const exchange = exchangeOf('GET', { accept: ranges.map(spellRange).join(', ') })
    assert.equal(
      carrierOf({ mediaType: 'version' }).read(exchange),
      wanted.find(([name]) => /^version$/i.test(name))?.[1],
    )
  }),

  basic: fc.asyncProperty(
    mostly('Basic |basic |BASIC   ', ['Basic', 'Bearer ', 'Basics ', '']),
    fc.array(
      fc.constantFrom(
        ...['a', ':', ':', 'é', '😀', ' ', '\ufeff', '???', '\n', '\x7f', [0xff], [0xc3]].map((piece) =>
          Buffer.from(piece),
        ),
      ),
      { maxLength: 5 },
    ),
    mostly('', ['!', '=A', ',a', '-']),
    async (scheme, pieces, tail) => {
      const bytes = Buffer.concat(pieces)
      const [name, ...rest] = bytes.toString().split(':')
      const password = rest.join(':')
      const legible = isUtf8(bytes) && !bytes.includes(10) && !bytes.includes(127) && rest.length && name + password
      const sent = await sentTo('/basic', scheme.text + bytes.toString('base64') + tail.text)
      assert.deepEqual(sent, scheme.ok && tail.ok && legible ? { name, password } : undefined)
    },
  ),

  bearer: fc.asyncProperty(
    oneOf('Bearer |bearer  |BEARER |Bearer|Bearer\t|Bear |Basic |'),
    soup('a|B|.|-|=|/| |,|"|é|Bearer', 5),
    async (scheme, text) => {
      const [, token] = /^ *bearer [ \t]*([^ \t].*?) *$/i.exec(scheme + text) ?? []
      assert.deepEqual(await sentTo('/bearer', scheme + text), token && { token })
    },
  ),

  handshake: fc.property(
    mostly('GET', ['POST', 'HEAD']),
    fc.record({
      upgrade: mostly('websocket|WebSocket', [undefined, 'h2c', 'websockets']),
      connection: mostly('Upgrade|keep-alive, upgrade|upgrade ,close', [undefined, 'close', 'no-upgrade', 'upgrade x']),
      'sec-websocket-version': mostly('13', [undefined, '8', '013', '13, 8']),
      'sec-websocket-key': mostly(`${KEY}|${'+/'.repeat(10)}AA==`, [
        undefined,
        '',
        KEY.slice(1),
        KEY.slice(0, -2),
        `${KEY}, ${KEY}`,
      ]),
      origin: mostly('https://app.example|https://APP.example:443|https://friend.example', [
        'null',
        '',
        'http://app.example',
        'https://app.example.test',
        'https://app.example:444',
      ]),
    }),
    perhaps(
      fc.array(soup('v1|v1|v2|v2|V1| |"|;|\u00a0', 2), { minLength: 1, maxLength: 3 }).map((names) => names.join()),
    ),
    (method, fields, protocols) => {
      const texts = Object.fromEntries(Object.entries(fields).map(([name, { text }]) => [name, text]))
      const exchange = exchangeOf(method.text, { ...texts, 'sec-websocket-protocol': protocols })
      const offered = protocols?.split(',').map((name) => name.replace(/^ +| +$/g, '')) ?? []
      const [, refusal] =
        [
          [method.ok && fields.upgrade.ok && fields.connection.ok && fields['sec-websocket-version'].ok, 426],
          [fields['sec-websocket-key'].ok, 400],
          [fields.origin.ok, 403],
          [offered.every((name, index) => /^\w+$/.test(name) && offered.indexOf(name) === index), 400],
        ].find(([ok]) => !ok) ?? []
      const choose = () => negotiate(exchange, ['v2', 'v1'], 'https://friend.example')
      if (refusal) assert.throws(choose, (error) => error instanceof HttpError && error.status === refusal)
      else
        assert.equal(
          choose(),
          ['v2', 'v1'].find((name) => offered.includes(name)),
        )
    },
  ),
}
