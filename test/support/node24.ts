// Node's makers publish no binary on npm, so Node 24 is one that the contributor, or CI, has installed.
import { spawnSync } from 'node:child_process'
import { resolve } from 'node:path'

export const howToNameNode24 = 'Set SPRINGLET_NODE24 to the path of a Node 24 executable, as `nvm which 24` prints it.'

/** The executable that `SPRINGLET_NODE24` names, or this one if it is Node 24. A wrong name is an error. */
export function findNode24(named = process.env.SPRINGLET_NODE24) {
  if (!named) return process.version.startsWith('v24.') ? process.execPath : undefined
  // Servers start in folders of their own, where a relative path would mean another file.
  const path = resolve(named)
  const { stdout, error } = spawnSync(path, ['--version'], { encoding: 'utf8' })
  if (error) throw new Error(`${path} cannot be run (${error.code}). ${howToNameNode24}`)
  if (!stdout.startsWith('v24.')) throw new Error(`${path} is ${stdout.trim()}, not Node 24. ${howToNameNode24}`)
  return path
}

export function requireNode24() {
  const path = findNode24()
  if (!path) throw new Error(`This needs Node 24. ${howToNameNode24}`)
  return path
}
