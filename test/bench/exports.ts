// Shows that an export takes constant memory: `npx tsx test/bench/exports.ts [rows]`. It downloads a million rows
// in each format over loopback, and prints how far the server's resident set rose. It fails at 60 MB.
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { rmSync } from 'node:fs'
import { get } from 'node:http'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { buildSync } from 'esbuild'

const rows = Number(process.argv[2] ?? 1_000_000)

// Compiled ahead, so that the compiler's memory is not the server's.
const outfile = join(import.meta.dirname, `../../node_modules/.cache/exporter-${process.pid}.mjs`)
const entryPoints = [join(import.meta.dirname, 'exporter.ts')]
buildSync({ entryPoints, outfile, bundle: true, format: 'esm', platform: 'node', packages: 'external' })
process.on('exit', () => rmSync(outfile))

/** Stalls first, so that a server which ran ahead of its reader would show it. */
async function countLines(url, accept, stall) {
  const [response] = await once(get(url, { headers: { accept } }), 'response')
  await sleep(stall)
  let lines = 0
  for await (const chunk of response) for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++
  return lines
}

for (const [type, header] of Object.entries({ 'text/csv': 1, 'application/x-ndjson': 0 })) {
  const server = fork(outfile, { execArgv: [] })
  try {
    const [origin] = await once(server, 'message', { signal: AbortSignal.timeout(30_000) })
    const memory = async () => (await fetch(`${origin}/memory`)).json()
    await countLines(`${origin}/orders?count=10`, type, 0)
    const { rss } = await memory()
    const start = performance.now()
    const lines = await countLines(`${origin}/orders?count=${rows}`, type, 2000)
    if (lines !== rows + header) throw new Error(`${lines} lines arrived`)
    const seconds = (performance.now() - start - 2000) / 1000
    const growth = ((await memory()).peak - rss) / 1e6
    console.log(
      `${rows} rows as ${type}: ${growth.toFixed(1)} MB above ${(rss / 1e6).toFixed(1)} MB, in ${seconds.toFixed(1)} s, on Node ${process.version}`,
    )
    if (growth >= 60) process.exitCode = 1
  } finally {
    server.kill()
  }
}
