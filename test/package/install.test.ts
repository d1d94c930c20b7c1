import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'

const read = (path) => JSON.parse(readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8'))
const locked = ['.', 'test/runtimes', 'test/bench'].flatMap((folder) =>
  Object.entries(read(`${folder}/package-lock.json`).packages)
    .filter(([path]) => path)
    .map(([path, entry]) => ({ ...entry, name: path.split('node_modules/').at(-1) })),
)

test('an install runs only scripts that are known to compile nothing and report nothing', () => {
  // These pick out a binary that npm has already unpacked.
  const prebuilt = ['bun', 'deno', 'esbuild', 'fsevents', 'workerd']
  const others = locked.filter(({ name, hasInstallScript }) => hasInstallScript && !prebuilt.includes(name))
  assert.deepEqual(
    others.map(({ name }) => name),
    ['@scarf/scarf'],
  )
  assert.deepEqual(read('package.json').scarfSettings, { enabled: false })
})

test('the lockfiles name no registry', () => {
  assert.deepEqual(
    locked.filter(({ resolved }) => resolved),
    [],
  )
})
