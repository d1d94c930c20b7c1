// A released name is a promise. api.txt records every export with its declaration, so a change to one shows in
// review. After adding to the API, record it with `UPDATE_API=1 npm test -- package/api`.
import assert from 'node:assert/strict'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import ts from 'typescript'
import { root } from '../support/markdown.ts'

const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
const entries = Object.keys(exports).filter((entry) => !entry.endsWith('.json'))
const { options } = ts.getParsedCommandLineOfConfigFile(
  join(root, 'src/tsconfig.json'),
  { emitDeclarationOnly: true },
  { ...ts.sys, onUnRecoverableConfigFileDiagnostic: assert.fail },
)

const emitted = new Map()
ts.createProgram(
  entries.map((entry) => join(root, 'src', entry, 'index.ts')),
  options,
).emit(undefined, (file, text) => emitted.set(file, text))
const host = { ...ts.createCompilerHost(options), directoryExists: undefined, fileExists: (file) => emitted.has(file) }
host.getSourceFile = (file, version) =>
  emitted.has(file) ? ts.createSourceFile(file, emitted.get(file), version, true) : undefined
const declarationOf = (entry) => join(root, 'dist', entry, 'index.d.ts')
const program = ts.createProgram(
  entries.map(declarationOf),
  { ...options, module: ts.ModuleKind.ESNext, moduleResolution: ts.ModuleResolutionKind.Bundler },
  host,
)
const checker = program.getTypeChecker()

const api = entries.flatMap((entry) =>
  checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(declarationOf(entry))))
    .map((symbol) => ({
      entry: `springlet${entry.slice(1)}`,
      name: symbol.name,
      isValue: !symbol.declarations.some(ts.isTypeOnlyExportDeclaration),
      symbol: symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
    }))
    .sort((a, b) => (a.name < b.name ? -1 : 1)),
)

test('the exports and their declarations are the recorded ones', () => {
  const printer = ts.createPrinter({ removeComments: true })
  const print = (node) =>
    printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/^export (declare )?/, '')
  const actual = api
    .map(({ entry, name, symbol }) => `## ${entry}: ${name}\n${symbol.declarations.map(print).join('\n')}\n`)
    .join('\n')
  const record = join(import.meta.dirname, 'api.txt')
  if (process.env.UPDATE_API && !process.env.CI) writeFileSync(record, actual)
  assert.equal(actual, readFileSync(record, 'utf8'))
})

test('every public name has JSDoc, and every value an example', () => {
  const lacking = api.filter(({ symbol, isValue }) => {
    // A class that is exported as a type alone cannot be constructed, so it needs no example.
    const example = symbol.getJsDocTags(checker).some(({ name }) => name === 'example')
    return !symbol.getDocumentationComment(checker).length || (isValue && !example)
  })
  assert.deepEqual(
    lacking.map(({ entry, name }) => `${entry}: ${name}`),
    [],
  )
})

/** In `extends Base` and `Base['member']`, the name stays behind. */
const lendsMembers = (node) =>
  ts.isExpressionWithTypeArguments(node) ||
  (!node.typeArguments && ts.isIndexedAccessTypeNode(node.parent) && ts.isLiteralTypeNode(node.parent.indexType))

/** What the exports' declarations mention at any depth, among the package's own top-level names. */
function mentioned() {
  const visited = new Set()
  const named = new Set()
  const visitSymbol = (symbol) => {
    if (visited.has(symbol)) return
    visited.add(symbol)
    for (const declaration of symbol.declarations) visitNode(declaration)
  }
  const visitNode = (node) => {
    ts.forEachChild(node, visitNode)
    const found = ts.isIdentifier(node) && checker.getSymbolAtLocation(node)
    const symbol = found && found.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(found) : found
    const [declaration] = symbol?.declarations ?? []
    if (!declaration?.parent || !(ts.isSourceFile(declaration.parent) || ts.isVariableDeclaration(declaration))) return
    if (node !== declaration.name && !lendsMembers(node.parent)) named.add(symbol)
    visitSymbol(symbol)
  }
  for (const { symbol } of api) visitSymbol(symbol)
  return [...named]
}

test("every type that can end up in a user's declarations has a public name", () => {
  const exported = new Set(api.map(({ symbol }) => symbol))
  const all = mentioned()
  assert.ok(all.length > 100, 'the types were not found')
  const unnameable = all
    .filter((symbol) => symbol.flags & ts.SymbolFlags.Type && !exported.has(symbol))
    .map(({ declarations: [declaration] }) => declaration)
    // The compiler writes out an alias that its own file keeps to itself. Anything else it must import.
    .filter((each) => !ts.isTypeAliasDeclaration(each) || ts.getCombinedModifierFlags(each) & ts.ModifierFlags.Export)
    .map((each) => `${each.getSourceFile().fileName.replace(/.*\/dist\/(.*)\.d\.ts/, 'src/$1.ts')}: ${each.name.text}`)
  assert.deepEqual(
    unnameable.sort(),
    [],
    `Export these from an entry, or make each a \`type\` with no \`export\`:\n${unnameable.join('\n')}`,
  )
})
