import assert from 'node:assert/strict'
import { test } from 'node:test'
import { csv, xml } from 'springlet/converters'

test('a wrong option is refused at start-up, with what it takes', () => {
  for (const [make, message] of [
    [() => xml({ root: 'my user' }), /xml\(\{ root \}\) takes an element name/],
    [() => xml({ maxObjects: NaN }), /positive number/],
    [() => csv({ delimiter: ':' }), /csv\(\{ delimiter \}\) takes "," or ";"/],
    [() => csv({ dateOrder: 'DMY' }), /"dmy" or "mdy", not "DMY"/],
    [() => csv({ charset: 'klingon' }), /charset/],
    [() => xml({ lists: { lines: true } }), /name of each list's items/],
    [() => csv({ columns: 'name' }), /list of field names/],
    [() => csv({ maxRows: 0 }), /positive number/],
  ])
    assert.throws(make, { code: 'bad-option', message })
})
