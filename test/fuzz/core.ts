// The parsers of routing, binding and plain HTTP.
import assert from 'node:assert/strict'
import { isDeepStrictEqual } from 'node:util'
import fc from 'fast-check'
import Negotiator from 'negotiator'
import * as z from 'zod'
import { bindScalar, parseDate } from '../../src/binding/scalar.ts'
import { shapeOf } from '../../src/binding/shape.ts'
import { descend, nestFields } from '../../src/binding/tree.ts'
import { failedPrecondition, parseHttpDate } from '../../src/http/conditional.ts'
import { HttpError } from '../../src/http/http-error.ts'
import { parseJson } from '../../src/http/json.ts'
import { defaultLimits } from '../../src/http/limits.ts'
import { parseAccept, preference } from '../../src/http/media-type.ts'
import { canonicalPath } from '../../src/http/path.ts'
import { parseUrlEncoded } from '../../src/http/url-encoded.ts'
import { parseRanges } from '../../src/static/ranges.ts'
import { bestMatches } from '../properties/naive-matcher.ts'
import { answerOf, appFor, path, pattern } from '../properties/patterns.ts'
import { soup, two, unless } from './inputs.ts'

const depthOf = (value) =>
  value && typeof value === 'object' ? 1 + Math.max(0, ...Object.values(value).map(depthOf)) : 0
const numberShape = shapeOf(z.number())
const tag = fc.constantFrom('"a"', 'W/"a"', '"b"', '"a,b"', '""')
const tags = fc.option(fc.array(fc.oneof(tag, fc.constantFrom('W/', 'a')), { minLength: 1, maxLength: 3 }), {
  nil: undefined,
  freq: 2,
})
const second = fc.option(fc.nat(2), { nil: undefined, freq: 3 })
const httpDate = (seconds) => (seconds === undefined ? undefined : new Date(seconds * 1000).toUTCString())
const position = fc.option(fc.nat(12), { nil: '' })

export const core = {
  path: fc.property(soup('/|/|/|.|..|%2e|%2E|\\|a|é|%C3%A9|%2f|%25|%41|%|%ff|%5C|;|+|[|^|"'), (text) => {
    const decode = (spelled) => unless(URIError, () => spelled.split('/').map(decodeURIComponent))
    // The first segment keeps Node 20's URL from its shortcut, which misses some dot segments.
    const { pathname } = new URL(`http://localhost/%2e/${text}`)
    const canonical = canonicalPath(`/${text}`)
    const expected = decode(pathname === '/' || pathname === '//' ? pathname : pathname.replace(/\/$/, ''))
    assert.deepEqual(canonical && decode(canonical), expected)
    assert.equal(canonicalPath(pathname), canonical)
  }),

  pattern: fc.asyncProperty(pattern, fc.array(path, { minLength: 5 }), async (written, paths) => {
    const app = appFor([written])
    for (const segments of app ? paths : []) {
      const [answer, best] = [await answerOf(app, segments), bestMatches([written], segments)]
      assert.ok(
        best.length ? best.some((match) => isDeepStrictEqual(match, answer)) : answer === 404,
        JSON.stringify(answer),
      )
    }
  }),

  urlencoded: fc.property(soup('a|b|=|=|&|&|+|%20|%2B|%26|%3d|%C3%A9|%|%C3|;|__proto__'), (text) => {
    const fields = unless(HttpError, () => parseUrlEncoded(text, defaultLimits))
    assert.equal(fields === undefined, unless(URIError, () => decodeURIComponent(text)) === undefined)
    const expected = new URLSearchParams(text)
    if (fields) assert.deepEqual(fields, new Map([...expected.keys()].map((name) => [name, expected.getAll(name)])))
  }),

  accept: fc.property(
    fc.uniqueArray(
      fc.tuple(
        fc.constantFrom('*/*', 'text/*', 'text/html', 'TEXT/plain', 'image/png'),
        fc.constantFrom('', ';q=0', '; q=0.5', ';Q=0.001', ';q=1.0', ';q=0.000'),
      ),
      { minLength: 1, selector: ([type]) => type },
    ),
    soup('text/html|*/*|/|;|,|q=|0|.|"| |\\'),
    (entries, noise) => {
      const accept = entries.map((entry) => entry.join('')).join(' , ')
      for (const type of ['text/html', 'text/plain', 'image/png']) {
        const acceptable = new Negotiator({ headers: { accept } }).mediaType([type]) === type
        assert.equal(preference(parseAccept(accept), type) < Infinity, acceptable)
      }
      assert.ok(parseAccept(noise).every(({ quality }) => quality >= 0))
    },
  ),

  json: fc.property(
    fc.jsonValue({
      stringUnit: fc.constantFrom('"', '\\', '[', ']', '{', '}', 'a', '\n'),
      maxDepth: 5,
      depthSize: 'max',
    }),
    fc.nat(5),
    (value, depth) => {
      const text = JSON.stringify(value)
      const parsed = unless(HttpError, () => parseJson(text, { ...defaultLimits, depth }))
      assert.deepEqual(parsed, depthOf(value) > depth ? undefined : JSON.parse(text))
    },
  ),

  keys: fc.property(fc.array(soup('a|b|0|.|.|[|]|[]|__proto__|constructor|prototype', 6), { maxLength: 5 }), (keys) => {
    const root = nestFields(
      keys.map((key, index) => [key, [`${index}`]]),
      defaultLimits,
    )
    keys.forEach((key, index) => {
      if (/\w/.test(key)) assert.ok(descend(root, key).includes(`${index}`))
    })
    assert.deepEqual([Object.keys(Object.prototype), Object.keys(Array.prototype), Object.keys(Object)], [[], [], []])
  }),

  date: fc.property(
    fc.tuple(
      fc.integer({ min: 1000, max: 9999 }),
      fc.nat(13),
      fc.nat(32),
      fc.nat(23),
      fc.nat(60),
      fc.integer({ min: -14, max: 14 }),
    ),
    fc.constantFrom('', ':00', '00'),
    soup('2026|-01|-31|-|T| |09|:30|.5|Z|+|/'),
    ([year, month, day, hour, minute, zone], zoneMinutes, noise) => {
      const text = `${year}-${two(month)}-${two(day)}T${two(hour)}:${two(minute)}${zone < 0 ? '-' : '+'}${two(Math.abs(zone))}${zoneMinutes}`
      const real =
        month > 0 && month < 13 && minute < 60 && new Date(Date.UTC(year, month - 1, day)).getUTCDate() === day
      assert.equal(parseDate(text)?.getTime(), real ? Date.UTC(year, month - 1, day, hour - zone, minute) : undefined)
      assert.ok(!Number.isNaN(parseDate(noise)?.getTime()))
    },
  ),

  number: fc.property(soup('0|1|9|9007199254740993|.|-|+|e|x|_|Infinity', 5), (text) => {
    const report = { limits: defaultLimits, source: 'query' }
    const value = bindScalar(numberShape, text, [], report)
    const decimal = /^[\d.e+-]+$/.test(text) && Number.isFinite(Number(text))
    const vanishes = Number(text) === 0 && /[1-9].*e/.test(text)
    if (report.faults) assert.ok(!decimal || vanishes || Math.abs(Number(text)) > Number.MAX_SAFE_INTEGER)
    else assert.ok(decimal && value === Number(text) && (/[.e]/.test(text) || BigInt(text) === BigInt(value)))
  }),

  conditional: fc.property(
    fc.record({
      method: fc.constantFrom('GET', 'PUT'),
      etag: fc.option(tag, { nil: undefined }),
      modified: second,
      match: tags,
      noneMatch: tags,
      since: second,
      unmodified: second,
    }),
    ({ method, etag, modified, match, noneMatch, since, unmodified }) => {
      const headers = {
        'if-match': match?.join(', '),
        'if-none-match': noneMatch?.join(','),
        'if-modified-since': httpDate(since),
        'if-unmodified-since': httpDate(unmodified),
      }
      // RFC 9110, section 13.2.2.
      const stale = match ? !(match.includes(etag) && etag.startsWith('"')) : modified > unmodified
      const same = noneMatch
        ? etag && noneMatch.some((each) => [each, `W/${each}`, each.slice(2)].includes(etag))
        : method === 'GET' && modified <= since
      assert.equal(
        failedPrecondition({ method, header: (name) => headers[name] }, { etag, lastModified: httpDate(modified) }),
        stale ? 412 : same ? (method === 'GET' ? 304 : 412) : undefined,
      )
    },
  ),

  httpdate: fc.property(fc.nat(), (seconds) => {
    const text = httpDate(seconds)
    const [weekday, day, month, year, time] = text.split(/,? /)
    const rfc850 = `${weekday}day, ${day}-${month}-${year.slice(2)} ${time} GMT`
    const asctime = `${weekday} ${month} ${day.replace(/^0/, ' ')} ${time} ${year}`
    for (const form of [text, rfc850, asctime]) assert.equal(parseHttpDate(form), seconds * 1000)
    for (const other of [`${text}, ${text}`, `${seconds}`, `${weekday}, 5 ${time} GMT`])
      assert.equal(parseHttpDate(other), NaN)
  }),

  range: fc.property(
    position,
    position,
    fc.integer({ min: 1, max: 10 }),
    soup('0|5|-|-|,| |99999999999999999999|e|.'),
    (first, last, size, noise) => {
      const bytes = [...Array(size).keys()]
      const malformed = (first === '' && last === '') || (first !== '' && last !== '' && last < first)
      const wanted = bytes.filter((at) =>
        first === '' ? at >= size - last : at >= first && (last === '' || at <= last),
      )
      const ranges = parseRanges(`bytes=${first}-${last}`, size)
      assert.deepEqual(
        ranges?.flatMap(({ start, end }) => bytes.slice(start, end)),
        malformed ? undefined : wanted,
      )
      for (const { start, end } of parseRanges(`bytes=${noise}`, size) ?? [])
        assert.ok(start >= 0 && start < end && end <= size)
    },
  ),
}
