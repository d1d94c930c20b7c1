// Node 20's test runner takes no glob, so this lists the files. Arguments narrow them: `npm test -- binding`.
import { spawnSync } from 'node:child_process'
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'

const find = (folder) =>
  readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name)
    if (entry.isDirectory()) return entry.name === 'node_modules' ? [] : find(path)
    return entry.name.endsWith('.test.ts') ? [path] : []
  })

const wanted = process.argv.slice(2)
const files = ['test', 'examples']
  .flatMap(find)
  .filter((path) => !wanted.length || wanted.some((part) => path.includes(part)))
if (!files.length) throw new Error(`No test file matches ${wanted.join(' ')}`)

// A top-level hook or await, or a changed global, would reach into other files' tests. A file can also ask.
const signs = [
  /^((before|after)(Each)?\(|(const .* = )?await )/m,
  /globalThis\.\w+ = |setFlagsFromString/,
  /needs a process of its own/,
]
const needsOwnProcess = (path) => signs.some((sign) => sign.test(readFileSync(path, 'utf8')))
const alone = files.filter(needsOwnProcess)
const sharing = files.filter((path) => !alone.includes(path))

// Loading the source takes longer than most files' tests, so the other files of a folder share a process.
const scratch = mkdtempSync(join(tmpdir(), 'springlet-tests-'))
const entries = [...new Set(sharing.map(dirname))].map((folder) => {
  const own = sharing.filter((path) => dirname(path) === folder)
  const entry = join(scratch, `${folder.replace(/\W/g, '-')}.mjs`)
  writeFileSync(entry, own.map((path) => `import ${JSON.stringify(pathToFileURL(path))}\n`).join(''))
  return entry
})

const flags = ['--import', 'tsx', '--test', '--test-reporter=spec', '--test-concurrency=2', '--test-timeout=600000']
process.exitCode = spawnSync(process.execPath, [...flags, ...entries, ...alone], { stdio: 'inherit' }).status ?? 1
rmSync(scratch, { recursive: true })
