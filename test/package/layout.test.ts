import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { posix } from 'node:path'
import { test } from 'node:test'

const source = new URL('../../src/', import.meta.url)
const files = readdirSync(source, { recursive: true })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => name.replaceAll('\\', '/'))
const read = (file) => readFileSync(new URL(file, source), 'utf8')
const imports = new Map(
  files.map((file) => [
    file,
    [...read(file).matchAll(/^(?:import|export)( type)?\b[^'=(]*?from '([^']+)'|\bimport\('([^']+)'\)/gm)].map(
      ([, type, fixed, dynamic]) => {
        const name = fixed ?? dynamic
        return {
          typeOnly: !!type,
          own: name.startsWith('.'),
          target: name.startsWith('.') ? posix.join(posix.dirname(file), name) : name,
        }
      },
    ),
  ]),
)

const layers = [
  ['http'],
  ['contracts'],
  ['routing', 'binding', 'resolvers', 'services', 'results'],
  ['extensions'],
  ['dispatch'],
  ['wiring'],
  ['fetch'],
  ['app.ts'],
  ['index.ts'],
  ['node', 'testing', 'swagger-ui'],
]
const folderOf = (file) => file.split('/')[0]
const layerOf = (file) => layers.findIndex((layer) => layer.includes(folderOf(file)))
const isAddOn = (file) => layerOf(file) < 0

function allowed(file, target) {
  if (folderOf(file) === folderOf(target)) return true
  // An add-on may build on another, as a user would: through its entry.
  if (isAddOn(file)) return folderOf(target) === 'http' || target === 'index.ts' || (isAddOn(target) && isEntry(target))
  if (isAddOn(target)) return layerOf(file) === layers.length - 1
  // The dispatcher and the wiring know no kind of extension.
  if (folderOf(target) === 'extensions' && ['dispatch', 'wiring'].includes(folderOf(file))) return false
  return layerOf(target) <= layerOf(file)
}

const isEntry = (file) => file === `${folderOf(file)}/index.ts`

const offending = (wrong) =>
  [...imports].flatMap(([file, list]) =>
    list.filter((each) => wrong(file, each)).map(({ target }) => `${file} -> ${target}`),
  )

test('imports point one way, and add-ons use only what the package exports', () => {
  assert.ok(offending(() => true).length > 300, 'the imports were not found')
  assert.deepEqual(
    offending((file, { own, target }) => own && !allowed(file, target)),
    [],
  )
})

const onNode = ['node', 'testing', 'lambda', 'swagger-ui']

test('only the entries for Node import from it', () => {
  assert.deepEqual(
    offending((file, { target }) => /^(node:|undici)/.test(target) && !onNode.includes(folderOf(file))),
    [],
  )
})

function assertNoCycle(edges) {
  const done = new Set()
  const visit = (node, trail) => {
    assert.ok(!trail.includes(node), `a cycle: ${[...trail, node].join(' -> ')}`)
    if (!done.has(node)) for (const next of edges(node)) visit(next, [...trail, node])
    done.add(node)
  }
  return visit
}

test('neither modules nor folders import each other in a cycle', () => {
  // The contracts' types describe each other: an exchange resolves, and a resolver reads an exchange.
  const visitFile = assertNoCycle((file) =>
    imports
      .get(file)
      .filter(({ own, typeOnly }) => own && !(typeOnly && folderOf(file) === 'contracts'))
      .map(({ target }) => target),
  )
  const visitFolder = assertNoCycle((folder) =>
    files
      .filter((file) => folderOf(file) === folder)
      .flatMap((file) =>
        imports
          .get(file)
          .filter(({ own }) => own)
          .map(({ target }) => folderOf(target)),
      )
      .filter((other) => other !== folder),
  )
  for (const file of files) {
    visitFile(file, [])
    visitFolder(folderOf(file), [])
  }
})

test('the contracts and the dispatcher name no runtime', () => {
  assert.deepEqual(
    files.filter(
      (file) => /^(contracts|dispatch|wiring)\//.test(file) && /workerd|\bBun\b|\bDeno\b|\bV8\b/.test(read(file)),
    ),
    [],
  )
})

test('no code is generated at run time', () => {
  assert.deepEqual(
    files.filter((file) => /(?<!\.)\beval\((?!\w+:)|new Function\b/.test(read(file))),
    [],
  )
})

test('the dependencies are exactly what the source imports', () => {
  const { dependencies, peerDependencies } = JSON.parse(read('../package.json'))
  const used = [...imports.values()].flat().filter(({ own, target }) => !own && !target.startsWith('node:'))
  const names = new Set(
    used.map(({ target }) => /^(@[^/]+\/)?[^/]+/.exec(target)[0]).filter((name) => !peerDependencies[name]),
  )
  assert.deepEqual([...names].sort(), Object.keys(dependencies).sort())
})
