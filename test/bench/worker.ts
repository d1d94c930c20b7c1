import { gzipSync } from 'node:zlib'
import { transform } from 'esbuild'
import { bundle, root, startOn } from '../support/runtimes.ts'
import { cpuTime, median, printTable, spread } from './measure.ts'
import { productionWorkloads } from './production.ts'

const entryOf = (name) => `${root}/test/bench/apps/production/${name}.ts`

async function sizeOf(name) {
  const { code } = await transform(await bundle('workerd', entryOf(name), { built: true }), { minify: true })
  return [code.length, gzipSync(code).length].map((bytes) => (bytes / 1000).toFixed(0))
}

/** The CPU time of a new workerd, up to its first answer. */
async function coldStart(name, { path, headers }) {
  const server = await startOn('workerd', entryOf(name), { built: true })
  try {
    const response = await fetch(server.origin + path, { headers })
    if (!response.ok) throw new Error(`${name}: ${await response.text()}`)
    return cpuTime(server.child.pid) / 1e6
  } finally {
    await server.stop()
  }
}

/** The deployed API as a whole Worker, with zod and its login. The floor shows what workerd and zod take by themselves. */
export async function compareWorkers({ rounds }) {
  const { list } = productionWorkloads()
  const samples = { hono: [], springlet: [], floor: [] }
  for (let round = 0; round < rounds; round++)
    for (const [name, own] of Object.entries(samples)) own.push(await coldStart(name, list))
  const row = async ([name, own]) => [
    name,
    ...(await sizeOf(name)),
    median(own).toFixed(0),
    spread(own.map((each, round) => each / samples.hono[round])),
  ]
  printTable(
    'workerd: a whole Worker',
    ['', 'kB', 'kB gzipped', 'cold start, ms', "over Hono's"],
    await Promise.all(Object.entries(samples).map(row)),
  )
}
