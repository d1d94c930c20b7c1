// Binding costs a small multiple of zod's own parse. Work is counted, never timed.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setImmediate } from 'node:timers/promises'
import fc from 'fast-check'
import { body, controller, createApp, form, limits } from 'springlet'
import { csv, xml } from 'springlet/converters'
import * as z from 'zod'
import { Work } from '../../src/binding/work.ts'
import { objects, withValue } from '../binding/generated.ts'
import { runs } from '../properties/settings.ts'
import { expectResponse, post, postJson } from '../support/expect.ts'

const isParent = (value) => typeof value === 'object' && !!value && !(value instanceof Date)
const isList = (value) => Array.isArray(value) || value instanceof Set
const children = (value) => Object.entries(isList(value) ? [...value] : value)
const asText = (value) => (value instanceof Date ? value.toISOString() : `${value ?? ''}`)

const leaves = (value, key) =>
  isParent(value) && children(value).length
    ? children(value).flatMap(([name, item]) => leaves(item, key ? `${key}[${name}]` : name))
    : [[key, isParent(value) ? '' : asText(value)]]

const elements = (value) =>
  isParent(value)
    ? children(value)
        .map(([name, item]) => [isList(value) ? 'item' : name, item])
        .map(([name, item]) => `<${name}>${elements(item)}</${name}>`)
        .join('')
    : asText(value).replaceAll('&', '&amp;')

function table(rows) {
  const cells = rows.map((row) => new Map(leaves(row, '')))
  const headings = [...new Set(cells.flatMap((row) => [...row.keys()]))]
  return [headings, ...cells.map((row) => headings.map((heading) => row.get(heading) ?? ''))].join('\n')
}

const forJson = (_key, value) => (value instanceof Set ? [...value] : typeof value === 'bigint' ? `${value}` : value)

const formats = {
  JSON: [body, (rows) => post('application/json', JSON.stringify(rows, forJson))],
  'a form': [
    (schema) => form(z.object({ rows: schema })),
    (rows) => post('application/x-www-form-urlencoded', `${new URLSearchParams(leaves(rows, 'rows'))}`),
  ],
  XML: [body, (rows) => post('application/xml', `<r>${elements(rows)}</r>`)],
  CSV: [body, (rows) => post('text/csv', table(rows))],
}

/** Replaces every so many values with one that fits nothing but plain text. */
function spoil(value, every, seen = { count: 0 }) {
  if (!isParent(value)) return ++seen.count % every ? value : '?'
  const entries = children(value).map(([name, item]) => [name, spoil(item, every, seen)])
  if (!isList(value)) return Object.fromEntries(entries)
  const items = entries.map(([, item]) => item)
  return value instanceof Set ? new Set(items) : items
}

/** Counts the runs of a schema's parts, the issues that they give, and the calls of its own functions. */
function counter() {
  const counts = { runs: 0, issues: 0, calls: 0 }
  const watch = (schema) => {
    const { run } = schema._zod
    schema._zod.run = (...args) => {
      const result = run(...args)
      counts.runs++
      counts.issues += result.issues?.length ?? 0
      return result
    }
    return schema
  }
  const ran = (value) => {
    counts.calls++
    return value
  }
  return { counts, watch, ran }
}

const send = (input, init, ...use) =>
  createApp({ controllers: [controller().post('/', input, () => 'bound')], use: [xml(), csv(), ...use] }).fetch(
    new Request('http://localhost/', init),
  )

for (const [format, [resolver, encode]] of Object.entries(formats)) {
  test(`binding ${format} costs a small multiple of safeParse, and its refusal is small`, async (t) => {
    let steps = 0
    const { spend } = Work.prototype
    Work.prototype.spend = function (count) {
      steps += count
      spend.call(this, count)
    }
    t.after(() => Object.assign(Work.prototype, { spend }))
    const statuses = new Set()
    const inputs = fc.tuple(withValue(objects(2)), fc.constantFrom(1, 2, 12), fc.constantFrom(Infinity, 1, 5))
    const property = fc.asyncProperty(inputs, async ([[kind, row], length, every]) => {
      const rows = spoil(Array(length).fill(row), every)
      const [alone, bound] = [counter(), counter()]
      z.array(kind.make(alone)).safeParse(rows)
      steps = 0
      const response = await send(resolver(z.array(kind.make(bound))), encode(rows))
      const reply = await response.text()
      statuses.add(response.status)
      assert.ok(response.status === 200 || response.status === 400, reply)
      assert.doesNotMatch(reply, /limits\(\{ steps/)
      assert.ok(reply.length < 30_000)
      // Reading the input is work that zod is spared.
      const size = leaves(rows, '').length
      const { runs, issues, calls } = alone.counts
      const costs = JSON.stringify({ size, steps, alone: alone.counts, bound: bound.counts })
      assert.ok(steps + bound.counts.runs <= 8 * (runs + issues + size), costs)
      assert.ok(bound.counts.issues <= 3 * (issues + size), costs)
      assert.ok(bound.counts.calls <= 3 * (calls + length), costs)
    })
    await fc.assert(property, runs(50))
    assert.deepEqual([...statuses].sort(), [200, 400])
  })
}

test('a union that zod would try a billion times is refused after a small share of the steps', async () => {
  const { counts, watch } = counter()
  let schema = watch(z.null())
  for (let depth = 0; depth < 30; depth++)
    schema = z.union([z.object({ next: schema, a: z.int() }), z.object({ next: schema })])
  const nested = `${'{"next":'.repeat(30)}null${'}'.repeat(30)}`
  await expectResponse(send(body(schema), post('application/json', nested)), 400, /limits\(\{ steps \}\)/)
  assert.ok(counts.runs > 0 && counts.runs < 100_000, `${counts.runs}`)
})

test('an intersection that holds itself does not double its errors at each level', async () => {
  const Both = z.lazy(() => z.intersection(z.object({ next: Both }), z.object({ next: Both })))
  const nested = `${'{"next":'.repeat(40)}1${'}'.repeat(40)}`
  await expectResponse(send(body(Both), post('application/json', nested)), 400, /limits\(\{ steps \}\)/)
})

test('a list is left once it has enough errors, and no refinement sees the rest', async () => {
  const { counts, watch, ran } = counter()
  const names = z.array(watch(z.string().min(3).refine(Boolean))).refine(ran)
  await expectResponse(send(body(names), postJson(Array(200_000).fill('x'))), 400)
  assert.deepEqual([counts.runs, counts.calls], [100, 0])
})

test('what defaults and promises make a schema keep counts against the limit', async () => {
  const few = limits({ steps: 400_000 })
  const rows = (count) => postJson(Array(count).fill({}))
  const filled = body(z.array(z.object({ days: z.array(z.date()).default([]) })))
  await expectResponse(send(filled, rows(20_000), few), 200)
  await expectResponse(send(filled, rows(30_000), few), 400, /400000 steps/)
  const waiting = body(z.array(z.object({ at: z.date().optional() }).refine(async () => true)))
  await expectResponse(send(waiting, rows(10_000), few), 400, /400000 steps/)
})

test('an error echoes only the start of a long key or message', async () => {
  const long = 'k'.repeat(100_000)
  for (const [schema, value] of [
    [z.record(z.string(), z.array(z.int())), { [long]: Array(200).fill('x') }],
    [z.array(z.strictObject({})), Array(30).fill({ [long]: 1 })],
  ]) {
    const response = await send(body(schema), postJson(value))
    assert.equal(response.status, 400)
    assert.ok((await response.text()).length < 40_000)
  }
})

test('a member of a union that is still waiting when another has won ends quietly', async () => {
  let resolve: (text: string) => void
  const promise = new Promise((done) => {
    resolve = done
  })
  const { counts, watch } = counter()
  const slow = z
    .string()
    .transform(() => promise)
    .pipe(watch(z.string()))
  await expectResponse(send(body(z.union([slow, z.date()])), postJson('2026-01-31')), 200)
  resolve('late')
  await setImmediate()
  assert.equal(counts.runs, 0)
})
