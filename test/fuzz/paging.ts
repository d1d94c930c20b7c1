// Cursors, sort text and the `Link` header.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { readCursor, writeCursor } from '../../src/paging/cursor.ts'
import { readLinks } from '../../src/paging/links.ts'
import { ordersOf, sortSchema } from '../../src/paging/sort.ts'
import { oneOf, quoted, soup } from './inputs.ts'

const keys = ['id', 'name', 'owner.name', 'ascent']
const sorts = sortSchema(keys)
const value = fc.oneof(
  fc.string({ unit: 'binary' }),
  soup('\ud800|\ufeff|"|?|>|~', 4),
  fc.boolean(),
  fc.bigInt(),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0),
  fc.date({ noInvalidDate: true }),
)
const cursorOf = (json) => `1.${Buffer.from(json).toString('base64url')}`

const parameter = fc.tuple(
  oneOf('rel|rel|REL|title|x-rel'),
  soup('next|first|NEXT| |,|;|"|\\|<a>|rel=next', 3),
  fc.boolean(),
  oneOf('| |\t'),
)
const spell = ([name, text, bare, gap]) =>
  `${gap};${gap}${name}${gap}=${gap}${bare && /^\w+$/.test(text) ? text : quoted(text)}`

export const paging = {
  cursor: fc.property(
    fc.uniqueArray(fc.tuple(fc.constantFrom(...keys, '__proto__'), oneOf('asc|desc'), value), {
      minLength: 1,
      selector: ([key]) => key,
    }),
    soup('null|1|1e999|1.0|"a"|[|]|,|{}|["date",|["bigint",|["other",|"0x1"|"2026-01-31T00:00:00.000Z"', 3),
    fc.tuple(fc.nat(), oneOf('|A|_|=| |é|.')),
    (place, noise, [at, sign]) => {
      const sort = place.map(([key, direction]) => ({ key, direction }))
      const row = Object.fromEntries(place.map(([key, , each]) => [key, each]))
      const cursor = writeCursor(row, sort)
      assert.match(cursor, /^1\.[\w-]+$/)
      assert.deepEqual(readCursor(cursor), { sort, row })
      const damaged = [...cursor].with(at % cursor.length, sign).join('')
      for (const other of [damaged, cursorOf(`[["id","asc",${noise}]]`)]) {
        const read = readCursor(other)
        if (!read) continue
        assert.equal(cursorOf(Buffer.from(other.slice(2), 'base64url')), other)
        for (const each of Object.values(read.row))
          assert.ok(
            /string|boolean|bigint/.test(typeof each) || Number.isFinite(each instanceof Date ? each.getTime() : each),
          )
      }
    },
  ),

  sort: fc.property(
    fc.array(
      fc.array(oneOf('id|id|name|name|owner.name|ascent|asc|DESC|desc|ownerxname|Name|| id|id\n'), {
        minLength: 1,
        maxLength: 3,
      }),
      { maxLength: 3 },
    ),
    (lists) => {
      const steps = lists.flatMap((words) => {
        const directed = words.length > 1 && ['asc', 'desc'].includes(words.at(-1).toLowerCase())
        return (directed ? words.slice(0, -1) : words).map((key) => ({
          key,
          direction: directed ? words.at(-1).toLowerCase() : 'asc',
        }))
      })
      const texts = lists.map((words) => words.join(','))
      const valid = steps.every(({ key }) => keys.includes(key))
      assert.equal(sorts.safeParse(texts).success, valid)
      const expected = new Map()
      for (const step of [...steps, { key: 'id', direction: steps.at(-1)?.direction ?? 'asc' }])
        if (!expected.has(step.key)) expected.set(step.key, step)
      if (valid) assert.deepEqual(ordersOf(texts, 'id'), [...expected.values()])
    },
  ),

  link: fc.property(
    fc.array(fc.tuple(soup('/a|?b=|,|;|rel=next|%22', 4), fc.array(parameter, { maxLength: 3 })), { maxLength: 4 }),
    oneOf(',|, | , ,'),
    (links, comma) => {
      const read = readLinks(
        links.map(([target, parameters]) => `<${target}>${parameters.map(spell).join('')}`).join(comma),
      )
      // RFC 8288, section 3.3: only a link's first `rel` counts.
      const relationsOf = (parameters) =>
        parameters
          .find(([name]) => /^rel$/i.test(name))?.[1]
          .toLowerCase()
          .split(' ')
      for (const relation of ['next', 'first'])
        assert.equal(
          read.get(relation),
          links.find(([, parameters]) => relationsOf(parameters)?.includes(relation))?.[0],
        )
    },
  ),
}
