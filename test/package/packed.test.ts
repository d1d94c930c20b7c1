import assert from 'node:assert/strict'
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { SourceMap } from 'node:module'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { after, before, test } from 'node:test'
import ts from 'typescript'
import { root, samplesOf } from '../support/markdown.ts'
import { installPacked, manifest, run, tarballIn } from '../support/packed.ts'

const scratch = mkdtempSync(join(tmpdir(), 'springlet-packed-'))
const project = join(scratch, 'project')
const tarball = tarballIn(scratch)
const installed = join(project, 'node_modules/springlet')
const tool = (path) => join(root, 'node_modules', path)

before(() => installPacked(scratch))
after(() => rmSync(scratch, { recursive: true }))

test('publint and arethetypeswrong pass', () => {
  assert.match(run(scratch, tool('.bin/publint'), 'run', tarball, '--strict'), /All good/)
  run(scratch, tool('.bin/attw'), tarball, '--profile', 'esm-only', '--no-definitely-typed')
})

// A library's own wrappers, whose inferred types must be written into its declarations.
const library = `import { body, controller, createApp, derive, href, param, query, type Schema, service } from 'springlet'
import type { AnyController, Extension } from 'springlet'
import { createClient } from 'springlet/client'
import { openApiDocument } from 'springlet/openapi'

export const crud = <P extends string>(prefix: P) => controller(prefix).get('/', () => 'ok')
export const resource = <S extends Schema>(schema: S) => controller('/a').post('/:id', param('id'), body(schema), (_id, item) => item)
export const guarded = <E extends Extension>(extension: E) => crud('/a').use(extension)
export const under = <P extends string, R>(prefix: P, child: AnyController<R>) => controller(prefix).mount(child)
export const appAt = <P extends string>(basePath: P) => createApp({ controllers: [crud('/a')], basePath })
export const lazily = <T>(make: () => T) => derive(make)
export const search = <S extends Schema>(schema: S) => query(schema)
export const linker = <P extends string>() => href<P>
export const { get, mount, use } = crud('/a')
export const { recipe } = service(() => 1)
export const { paths } = openApiDocument(appAt('/v1'))
export const call = createClient<ReturnType<typeof appAt<'/v1'>>>('http://localhost').get
`

for (const compiler of ['typescript', 'typescript7']) {
  test(`with ${compiler}, the README's example, a library and every entry's declarations compile, and the example runs`, () => {
    const entries = Object.keys(manifest.exports).filter((entry) => !entry.endsWith('.json'))
    writeFileSync(
      join(project, 'entries.ts'),
      entries.map((entry, index) => `export * as entry${index} from 'springlet${entry.slice(1)}'`).join('\n'),
    )
    writeFileSync(join(project, 'library.ts'), library)
    const samples = samplesOf('README.md')
    for (const { name, code } of samples) writeFileSync(join(project, name), code)
    const compilerOptions = {
      strict: true,
      module: 'nodenext',
      target: 'es2023',
      types: ['node'],
      declaration: true,
      rewriteRelativeImportExtensions: true,
      outDir: compiler,
    }
    writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, include: ['*.ts'] }))
    run(project, process.execPath, tool(`${compiler}/bin/tsc`))
    const script = `await import('./${compiler}/entries.js')
      const { default: app } = await import('./${compiler}/app.js')
      console.log(await (await app.fetch(new Request('http://localhost/user/1'))).text())`
    assert.equal(run(project, process.execPath, '--input-type=module', '-e', script), '{"id":1,"name":"Ada"}\n')
  })
}

const lineAt = (file, line) => readFileSync(file, 'utf8').split('\n')[line]

test('every module and declaration has a map, and every map leads to shipped sources', () => {
  const built = readdirSync(join(installed, 'dist'), { recursive: true }).filter((name) => /\.(js|d\.ts)$/.test(name))
  assert.ok(built.length > 200)
  for (const file of built.map((name) => join(installed, 'dist', name))) {
    for (const source of JSON.parse(readFileSync(`${file}.map`, 'utf8')).sources)
      assert.ok(existsSync(join(dirname(file), source)), `${file} maps to ${source}`)
  }
})

test('a stack trace names the line of the source, from either form of the build', () => {
  for (const entry of ['springlet', './node_modules/springlet/dist/index.js']) {
    const script = `const { href } = await import('${entry}')
      try { href('/:name', { name: '..' }) } catch (error) { console.log(error.stack) }`
    const stack = run(project, process.execPath, '--enable-source-maps', '--input-type=module', '-e', script)
    const [, file, line] = /springlet.(src.\S+\.ts):(\d+):/.exec(stack) ?? assert.fail(stack)
    assert.match(lineAt(join(installed, file), line - 1), /throw new UsageError/)
  }
})

test('go to definition reaches the source', () => {
  const options = { module: ts.ModuleKind.NodeNext }
  const from = join(project, 'app.ts')
  const entry = ts.resolveModuleName('springlet', from, options, ts.sys).resolvedModule.resolvedFileName
  const program = ts.createProgram([entry], { ...options, noLib: true, types: [] })
  const checker = program.getTypeChecker()
  const exported = checker.tryGetMemberInModuleExports(
    'createApp',
    checker.getSymbolAtLocation(program.getSourceFile(entry)),
  )
  const { name } = checker.getAliasedSymbol(exported).declarations[0]
  const declarations = name.getSourceFile()
  const { line, character } = declarations.getLineAndCharacterOfPosition(name.getStart(declarations))
  // An editor follows the map that the declaration file names.
  const mapFile = join(dirname(declarations.fileName), /sourceMappingURL=(.+)/.exec(declarations.text)[1])
  const found = new SourceMap(JSON.parse(readFileSync(mapFile, 'utf8'))).findEntry(line, character)
  assert.match(lineAt(join(dirname(mapFile), found.originalSource), found.originalLine), /^export function createApp/)
})
