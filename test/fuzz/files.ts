// What the converters read: a file is written from known values, which must come back.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { body, controller, createApp, field } from 'springlet'
import { csv, ndjson, xml } from 'springlet/converters'
import * as z from 'zod'
import { oneOf, perhaps, soup, two } from './inputs.ts'

const echo = (value) => ({ value })
const Rows = z.array(z.object({ name: z.string(), qty: z.int() }))
const sheet = (name, options) =>
  controller(`/${name}`)
    .use(csv(options))
    .post('/number', body(z.array(z.object({ cell: z.number() }))), echo)
    .post('/date', body(z.array(z.object({ cell: z.date() }))), echo)
const app = createApp({
  controllers: [
    controller()
      .use(csv(), xml(), ndjson())
      .post('/lines', body(z.array(z.unknown())), echo)
      .post('/upload', field('file', Rows), echo),
    sheet('any', {}),
    sheet('dot', { decimal: '.', dateOrder: 'mdy' }),
    sheet('comma', { decimal: ',', dateOrder: 'dmy' }),
  ],
})

async function post(path, content, type) {
  const headers = { accept: 'application/json', ...(type && { 'content-type': type }) }
  const response = await app.fetch(new Request(`http://localhost${path}`, { method: 'POST', headers, body: content }))
  assert.ok([200, 400, 415].includes(response.status), `${response.status}`)
  return { ...(await response.json()), status: response.status }
}

/** What a sheet's one cell is read as, or `undefined` if it is refused. */
const cellAt = async (path, text) => (await post(path, `cell\n"${text}"\n`, 'text/csv')).value?.[0]?.cell

const lineEnd = oneOf('\n|\r\n|\r')
const jsonText = fc
  .jsonValue({ stringUnit: oneOf('a|"|\\|\n|\r|\u2028|\u0085|😀'), maxDepth: 2 })
  .map((value) => JSON.stringify(value))

const table = (delimiter) => (rows, end) =>
  [`name${delimiter}qty`, ...rows.map(({ name, qty }) => `"${name.replaceAll('"', '""')}"${delimiter}${qty}`)].join(end)
const element = ({ name, qty }) =>
  `<row><name>${name.replace(/[<&]/g, (sign) => `&#${sign.charCodeAt(0)};`)}</name><qty>${qty}</qty></row>`
const formats = [
  { ending: 'csv', type: 'text/csv', write: table(',') },
  { ending: 'CSV', type: 'application/vnd.ms-excel', write: table(';') },
  { ending: 'tsv', type: 'text/tab-separated-values', write: table('\t') },
  { ending: 'xml', type: 'application/xml', write: (rows, end) => `<rows>${rows.map(element).join(end)}</rows>` },
  {
    ending: 'jsonl',
    type: 'application/jsonl',
    write: (rows, end) => rows.map((row) => JSON.stringify(row)).join(end),
  },
  { ending: 'json', type: 'application/json', write: (rows) => JSON.stringify(rows) },
]
const encodings = {
  utf8: (text) => Buffer.from(text),
  marked: (text) => Buffer.from(`\ufeff${text}`),
  utf16le: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  utf16be: (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
}

function upload(bytes, name, type) {
  const form = new FormData()
  form.append('file', new File([bytes], name, { type }))
  return post('/upload', form)
}

export const files = {
  jsonlines: fc.asyncProperty(
    fc.array(fc.tuple(fc.oneof({ weight: 4, arbitrary: jsonText }, soup('1|{|}|[|]|"|,| |\t|null', 3)), lineEnd), {
      minLength: 1,
      maxLength: 6,
    }),
    async (written) => {
      const text = written.flat().join('')
      const answer = await post('/lines', text, 'application/x-ndjson')
      const values = []
      for (const [index, line] of text.split(/\r\n|\r|\n/).entries()) {
        try {
          if (/[^ \t]/.test(line)) values.push(JSON.parse(line))
        } catch {
          return assert.match(answer.errors[0].message, new RegExp(`^Line ${index + 1}\\b`))
        }
      }
      assert.equal(JSON.stringify(answer.value), JSON.stringify(values))
    },
  ),

  upload: fc.asyncProperty(
    fc.record({
      rows: fc.array(
        fc.record(
          { name: soup('a|é|😀|,|;|\t|"|<|&|\n| |--|qty', 5).map((text) => `a${text}z`), qty: fc.integer() },
          { noNullPrototype: true },
        ),
        { minLength: 1, maxLength: 4 },
      ),
      format: fc.constantFrom(...formats),
      encoding: fc.constantFrom(...Object.keys(encodings)),
      end: lineEnd,
      stem: soup('a|é| |.|.xml|.csv|;|"', 4),
      byName: fc.boolean(),
      damage: fc.tuple(fc.nat(), fc.nat(255)),
    }),
    async ({ rows, format, encoding, end, stem, byName, damage: [at, byte] }) => {
      const bytes = encodings[encoding](format.write(rows, end))
      const label = byName ? [`${stem}.${format.ending}`, 'application/octet-stream'] : [`${stem}.dat`, format.type]
      const answer = await upload(bytes, ...label)
      assert.deepEqual(answer.value, rows, JSON.stringify(answer))
      // A damaged file may be read or refused, but is never the server's fault.
      bytes[at % bytes.length] = byte
      await upload(bytes, ...label)
    },
  ),

  csvnumber: fc.asyncProperty(
    fc.record({
      sign: oneOf('|-|+|−'),
      whole: fc.oneof(fc.nat(1200), fc.nat()),
      fraction: soup('0|2|5', 4),
      mark: oneOf('.|,'),
      group: oneOf("|other| |\u00a0|\u202f|'"),
      noise: soup('0|1|12|234|.|,| |-|e|E+', 6),
    }),
    async ({ sign, whole, fraction, mark, group, noise }) => {
      const separator = group === 'other' ? { '.': ',', ',': '.' }[mark] : group
      const text = sign + whole.toLocaleString('en').replaceAll(',', separator) + (fraction && mark + fraction)
      const meant = Number(`${/[-−]/.test(sign) ? '-' : ''}${whole}.${fraction}`) + 0
      assert.equal(await cellAt(mark === '.' ? '/dot/number' : '/comma/number', text), meant)
      const [, doubtful] = /^\D?[1-9]\d{0,2}([.,])\d{3}$/.exec(text) ?? []
      // With nothing else to go by, a lone dot is a decimal point.
      const guess = doubtful === '.' ? Number(text.replace('−', '-')) : undefined
      assert.equal(await cellAt('/any/number', text), doubtful ? guess : meant)
      // Whatever is read without a setting is what one of the two settings reads.
      const read = await cellAt('/any/number', noise)
      if (read !== undefined)
        assert.ok([await cellAt('/dot/number', noise), await cellAt('/comma/number', noise)].includes(read))
    },
  ),

  csvdate: fc.asyncProperty(
    fc.record({
      year: fc.integer({ min: 1000, max: 9999 }),
      month: fc.nat(13),
      day: fc.nat(32),
      order: oneOf('ymd|dmy|mdy'),
      sign: oneOf('.|/|-'),
      padded: fc.boolean(),
      time: perhaps(fc.tuple(fc.nat(23), fc.nat(59), fc.boolean())),
    }),
    async ({ year, month, day, order, sign, padded, time }) => {
      const [hour = 0, minute = 0, twelve] = time ?? []
      const clock = twelve ? `${hour % 12 || 12}:${two(minute)} ${hour < 12 ? 'AM' : 'pm'}` : `${hour}:${two(minute)}`
      const parts = [...order].map((letter) => ({ y: year, m: month, d: day })[letter])
      const text = (padded ? parts.map(two) : parts).join(sign) + (time ? ` ${clock}` : '')
      const instant = (m, d) => {
        const date = new Date(Date.UTC(year, m - 1, d, hour, minute))
        return date.getUTCMonth() === m - 1 && date.getUTCDate() === d ? date.toISOString() : undefined
      }
      assert.equal(await cellAt(order === 'mdy' ? '/dot/date' : '/comma/date', text), instant(month, day))
      const readings = [...new Set([instant(month, day), order !== 'ymd' && instant(day, month)])].filter(Boolean)
      assert.equal(await cellAt('/any/date', text), readings.length === 1 ? readings[0] : undefined)
    },
  ),
}
