import assert from 'node:assert/strict'
import { join } from 'node:path'
import { after, describe, test } from 'node:test'
import ts from 'typescript'
import { compilers, createProject } from './compile.ts'
import { declared } from './declared.ts'
import { springletApp } from './large-app.ts'
import { mistakes, prelude } from './mistakes.ts'

const project = createProject()
after(project.remove)

const valid = [
  ...declared,
  { name: 'one controller has 100 routes', source: springletApp({ controllers: 1, routes: 100, callEvery: 9 }) },
]
const files = {
  ...Object.fromEntries(valid.map(({ source }, index) => [`valid${index}.ts`, source])),
  'mistakes.ts': prelude + mistakes.map(([code]) => code.replace('‸', '')).join('\n'),
}
const firstLine = prelude.split('\n').length

for (const version of Object.keys(compilers)) {
  describe(`on TypeScript ${version}`, () => {
    // One run for all the cases, as starting the compiler is what takes the time.
    const { errors } = project.compile(version, files)

    valid.forEach(({ name, source }, index) => {
      test(name, () => {
        const own = errors.filter(({ file }) => file === `valid${index}.ts`)
        assert.deepEqual(
          own.map(({ line, message }) => `${source.split('\n')[line - 1].trim()}\n${message}`),
          [],
        )
      })
    })

    mistakes.forEach(([code, expected], index) => {
      test(`${code} is refused`, () => {
        const own = errors.filter(({ file, line }) => file === 'mistakes.ts' && line === firstLine + index)
        assert.deepEqual(
          own.map(({ column }) => column),
          [code.indexOf('‸') + 1],
          JSON.stringify(own),
        )
        assert.match(own[0].message, expected)
      })
    })

    test('nothing else is an error', () => {
      assert.deepEqual(
        errors.filter(({ file, line }) => !(file in files) || (file === 'mistakes.ts' && line < firstLine)),
        [],
      )
    })

    test('500 routes in 25 controllers, with the client in use, stay cheap', () => {
      const source = springletApp({ controllers: 25, routes: 20, callEvery: 7 })
      const { errors, instantiations } = project.compile(version, { 'large.ts': source })
      assert.deepEqual(errors, [])
      // A third of Hono's, which test/bench/types.ts counts. TypeScript 7 counts once for each of its threads.
      if (version === '5.9') assert.ok(instantiations <= 610_000, `${instantiations} instantiations`)
    })
  })
}

// The budgets are shares of Hono's counts for the same API, which test/bench/types.ts measures.
for (const [name, callEvery, budget] of [
  ["the routes alone cost under a quarter of Hono's", 0, 1_867_566 / 4],
  ["with a call to each, they cost under a third of Hono's", 1, 2_437_726 / 3],
]) {
  test(`of 500 routes, ${name}`, () => {
    const files = { 'large.ts': springletApp({ controllers: 25, routes: 20, callEvery }) }
    const checkOnly = { noEmit: true, declaration: false, emitDeclarationOnly: false }
    const { errors, instantiations } = project.compile('5.9', files, checkOnly)
    assert.deepEqual(errors, [])
    assert.ok(instantiations < budget, `${instantiations} instantiations`)
  })
}

test("an editor completes the client's paths and inputs", () => {
  const file = join(project.folder, 'editor.ts')
  const source = `${prelude}api.get('');api.post('/user', { json: {  } })`
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getScriptFileNames: () => [file],
    getScriptVersion: () => '1',
    getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(name === file ? source : ts.sys.readFile(name)),
    getCompilationSettings: () => ({ strict: true, module: ts.ModuleKind.NodeNext, types: [] }),
    getDefaultLibFileName: ts.getDefaultLibFilePath,
  })
  const offeredAfter = (text) =>
    service.getCompletionsAtPosition(file, source.lastIndexOf(text) + text.length).entries.map(({ name }) => name)
  assert.deepEqual(offeredAfter("api.get('").sort(), ['/user', '/user/:id'])
  assert.deepEqual(offeredAfter('json: { '), ['name'])
})
