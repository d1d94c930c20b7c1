// The package as a user gets it.
import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'

const root = resolve(import.meta.dirname, '../..')
export const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
export const tarballIn = (scratch) => join(scratch, `springlet-${manifest.version}.tgz`)

/** Runs a command that must succeed, and gives its output. */
export function run(cwd, command, ...args) {
  const { NODE_TEST_CONTEXT: _, TSX_TSCONFIG_PATH: __, ...env } = process.env
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, env, encoding: 'utf8' })
  assert.equal(status, 0, `${command} ${args.join(' ')}\n${stdout}${stderr}`)
  return stdout
}

/** Gives a project the packages that are installed in another folder, so that no network is needed. */
export function linkPackages(project, from, names) {
  for (const name of names) {
    mkdirSync(dirname(join(project, 'node_modules', name)), { recursive: true })
    symlinkSync(join(from, 'node_modules', name), join(project, 'node_modules', name), 'dir')
  }
}

/**
 * Makes `project` in a scratch folder, with the tarball and only the packages that a user would have. It packs a copy,
 * so that no other test sees dist/ half built.
 */
export function installPacked(scratch) {
  const [checkout, project] = ['checkout', 'project'].map((name) => join(scratch, name))
  const installed = join(project, 'node_modules/springlet')
  for (const name of ['package.json', 'tsconfig.json', 'README.md', 'LICENSE', 'src', 'docs'])
    cpSync(join(root, name), join(checkout, name), { recursive: true })
  symlinkSync(join(root, 'node_modules'), join(checkout, 'node_modules'), 'dir')
  run(checkout, 'npm', 'pack', '--pack-destination', scratch)
  mkdirSync(installed, { recursive: true })
  run(installed, 'tar', '-xzf', tarballIn(scratch), '--strip-components=1')
  linkPackages(project, root, [...Object.keys(manifest.dependencies), 'zod', '@types/node'])
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }')
}
