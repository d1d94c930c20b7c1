// Shows one server at several times its capacity, with and without shedLoad, on Linux:
// `npx tsx test/bench/shed-load.ts [seconds] [times] [capacity]`. Requests leave on a schedule whatever the answers
// do, as those of independent clients would, so each that waits takes a socket: mind `ulimit -n`. It needs idle cores.
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { rmSync } from 'node:fs'
import { Agent, request } from 'node:http'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { buildSync } from 'esbuild'
import { printTable, residentMegabytes } from './measure.ts'

const [seconds = 12, times = 4, capacity = 200] = process.argv.slice(2).map(Number)
const [connections, limit] = [5, 20]
const queryTime = (connections * 1000) / capacity
const order = JSON.stringify({ note: 'x'.repeat(8192) })

// Compiled ahead, so that the compiler's memory is not the server's.
const outfile = join(import.meta.dirname, `../../node_modules/.cache/shed-server-${process.pid}.mjs`)
const entryPoints = [join(import.meta.dirname, 'shed-server.ts')]
buildSync({ entryPoints, outfile, bundle: true, format: 'esm', platform: 'node', packages: 'external' })
process.on('exit', () => rmSync(outfile))

/** The time counts from when the request was due, so that a stall of this process hides nothing. */
const post = (url, agent, due) =>
  new Promise((resolve) => {
    const end = (status) => resolve({ status, took: performance.now() - due })
    request(url, { method: 'POST', agent, headers: { 'content-type': 'application/json' } }, (response) =>
      response.resume().on('end', () => end(response.statusCode)),
    )
      .on('error', ({ code }) => end(code))
      .end(order)
  })

/** Sends `rate` requests a second, and gives their answers' promises. */
async function offer(url, agent, rate, duration) {
  const start = performance.now()
  const answers = []
  while (answers.length < rate * duration) {
    const due = start + (answers.length * 1000) / rate
    if (due > performance.now()) await sleep(1)
    else answers.push(post(url, agent, due))
  }
  return answers
}

async function measure(name, most) {
  const server = fork(outfile, [connections, queryTime, most].map(String), { execArgv: [] })
  const agent = new Agent({ keepAlive: true })
  try {
    const [url] = await once(server, 'message', { signal: AbortSignal.timeout(30_000) })
    await Promise.all(await offer(url, agent, capacity / 2, 2))
    const memory = [residentMegabytes(server.pid)]
    const pending = []
    for (let quarter = 0; quarter < 4; quarter++) {
      pending.push(...(await offer(url, agent, capacity * times, seconds / 4)))
      memory.push(residentMegabytes(server.pid))
    }
    const answers = await Promise.all(pending)
    const odd = answers.find(({ status }) => status !== 200 && status !== 503)
    if (odd) throw new Error(`${name}: a request ended with ${odd.status}`)
    const [admitted, refused] = [200, 503].map((wanted) =>
      answers.flatMap(({ status, took }) => (status === wanted ? took : [])).sort((a, b) => a - b),
    )
    const at = (sorted, part) => sorted[Math.floor(sorted.length * part)]?.toFixed(0) ?? '–'
    const sizes = memory.map((size) => size.toFixed(0)).join(', ')
    return [name, admitted.length, at(admitted, 0.5), at(admitted, 0.99), refused.length, at(refused, 0.99), sizes]
  } finally {
    agent.destroy()
    server.kill()
  }
}

printTable(
  `${capacity * times} requests a second for ${seconds} s, against a capacity of ${capacity}, on Node ${process.version}`,
  ['Server', 'Admitted', 'p50 (ms)', 'p99 (ms)', 'Refused', 'Their p99 (ms)', 'Resident MiB, by quarter'],
  [await measure(`shedLoad({ limit: ${limit} })`, limit), await measure('Without', 0)],
)
