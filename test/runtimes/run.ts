// Runs the behaviour suite, and the tests in this folder, on real runtimes and from the built package.
//
//   npm run test:runtimes                          everything
//   npm run test:runtimes -- bun deno streams      only these runtimes, and files with `streams` in their path
//   npm run test:runtimes -- --source workerd      from src/, without a build
import { execFileSync, spawnSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { findNode24, howToNameNode24, requireNode24 } from '../support/node24.ts'
import { installRuntimes, root, runtimes } from '../support/runtimes.ts'

const find = (folder) =>
  readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name)
    if (entry.isDirectory()) return entry.name === 'node_modules' ? [] : find(path)
    return /\.behaviour\.test\.ts$|^test.runtimes.*\.test\.ts$/.test(path) ? [path] : []
  })

const { values, positionals } = parseArgs({ allowPositionals: true, options: { source: { type: 'boolean' } } })
const named = positionals.filter((word) => runtimes.includes(word))
const parts = positionals.filter((word) => !runtimes.includes(word))
const files = ['test', 'examples']
  .flatMap(find)
  .filter((path) => !parts.length || parts.some((part) => path.includes(part)))
if (!files.length) throw new Error(`No file matches ${parts.join(' ')}. The runtimes are ${runtimes.join(', ')}`)

if (named.includes('node24')) requireNode24()
const chosen = named.length ? named : runtimes.filter((runtime) => runtime !== 'node24' || findNode24())

installRuntimes()
if (!values.source) execFileSync('npm', ['run', '--silent', 'build'], { cwd: root, stdio: 'inherit' })

const SPRINGLET_RUNTIMES = JSON.stringify({ runtimes: chosen, built: !values.source })
const flags = ['--import', 'tsx', '--test', '--test-reporter=spec', '--test-concurrency=3', '--test-timeout=600000']
const options = { cwd: root, stdio: 'inherit', env: { ...process.env, SPRINGLET_RUNTIMES } }
process.exitCode = spawnSync(process.execPath, [...flags, ...files], options).status ?? 1
if (!named.length && !chosen.includes('node24')) console.warn(`Node 24 was skipped. ${howToNameNode24}`)
