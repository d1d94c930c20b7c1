import assert from 'node:assert/strict'
import { test } from 'node:test'
import { outlineOf } from 'springlet'
import * as z from 'zod'

test('an outline sees through wrappers and unions', () => {
  for (const [schema, kind, notation] of [
    [z.int().nullable().default(1), 'scalar', 'integer'],
    [z.union([z.int(), z.number(), z.literal('')]), 'scalar', 'number'],
    [z.union([z.number(), z.string()]), 'scalar', undefined],
    [z.iso.date(), 'scalar', 'date'],
    [z.set(z.date()), 'list', undefined],
    [z.preprocess(Number, z.number()), 'open', undefined],
    [undefined, 'open', undefined],
  ])
    assert.deepEqual([outlineOf(schema).kind, outlineOf(schema).notation], [kind, notation])
  const either = outlineOf(z.union([z.object({ a: z.int() }), z.object({ b: z.int() })]).optional())
  assert.deepEqual([[...either.fields.keys()], either.union, either.optional], [['a', 'b'], true, true])
})
