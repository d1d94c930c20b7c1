// WebSockets beside bare `ws` and `@fastify/websocket`, with the same validation: the server's CPU time for an echo,
// and its memory with idle sockets. Ratios are to bare `ws` in the same round. Linux only.
//
//   npx tsx test/bench/sockets.ts [--rounds 31] [--echoes 20000] [--idle 5000] [--node /path/to/node]
//
// With `--young 16`, every server's semi-spaces stop at 16 MiB, as on Node 20. Node 24 lets them grow further while
// thousands of sockets open at once, and they then count as resident.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { parseArgs } from 'node:util'
import { build } from 'esbuild'
import { WebSocket } from 'ws'
import { launch, root } from '../support/runtimes.ts'
import { until } from '../support/wire.ts'
import { cpuTime, median, pinToServerCore, printTable, spread } from './measure.ts'

const text = (fallback) => ({ type: 'string', default: fallback })
const options = { rounds: text('31'), echoes: text('20000'), idle: text('5000'), node: text(process.execPath) }
const { values } = parseArgs({ options: { ...options, young: { type: 'string' } } })
const [rounds, echoes, idle] = [values.rounds, values.echoes, values.idle].map(Number)
const names = ['ws', 'fastify', 'springlet']
const TALKERS = 32

// The source is joined as the build joins it, and every other package is loaded as installed.
const outdir = `${import.meta.dirname}/node_modules/.cache/sockets`
await build({
  entryPoints: names.map((name) => `${import.meta.dirname}/socket-apps/${name}.ts`),
  tsconfig: `${root}/tsconfig.json`,
  outdir,
  outExtension: { '.js': '.mjs' },
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
})

async function start(name) {
  const flags = values.young ? [`--max-semi-space-size=${values.young}`] : []
  const server = await launch([values.node, '--expose-gc', ...flags, `${outdir}/${name}.mjs`])
  pinToServerCore(server.child.pid)
  return server
}

async function open({ origin }, count) {
  const sockets = []
  while (sockets.length < count) {
    const batch = Array.from({ length: Math.min(100, count - sockets.length) }, () => new WebSocket(`${origin}/echo`))
    await Promise.all(batch.map((socket) => once(socket, 'open')))
    sockets.push(...batch)
  }
  return sockets
}

/** Each socket sends its next message when it has the answer to the last. */
const talk = (sockets, each) =>
  Promise.all(
    sockets.map(
      (socket) =>
        new Promise((resolve, reject) => {
          let left = each
          const say = () => socket.send('{"text":"The quick brown fox"}')
          socket.removeAllListeners().on('error', reject).on('close', reject)
          socket.on('message', (data) => {
            assert.equal(`${data}`, '{"heard":"The quick brown fox"}')
            if (--left) say()
            else resolve(undefined)
          })
          say()
        }),
    ),
  )

/** In microseconds. */
async function echoCost(server, sockets) {
  const each = Math.ceil(echoes / TALKERS)
  const before = cpuTime(server.child.pid)
  await talk(sockets, each)
  return (cpuTime(server.child.pid) - before) / 1000 / (each * TALKERS)
}

async function memoryOf({ child, output }) {
  const reports = () => [...output().matchAll(/memory (.*)\n/g)]
  const { length } = reports()
  child.kill('SIGUSR2')
  await until(() => reports().length > length)
  return JSON.parse(reports().at(-1)[1])
}

async function idleMemory(name) {
  const server = await start(name)
  const before = await memoryOf(server)
  const sockets = await open(server, idle)
  await talk(sockets, 1)
  const after = await memoryOf(server)
  await server.stop()
  const added = (kind) => (after[kind] - before[kind]) / idle / 1024
  return { resident: after.rss / 2 ** 20, residentEach: added('rss'), heapEach: added('heapUsed') }
}

const figures = (all, index, pick) => [
  median(all.map((round) => pick(round[index]))).toFixed(1),
  spread(all.map((round) => pick(round[index]) / pick(round[0]))),
]

const servers = await Promise.all(names.map(start))
const talkers = await Promise.all(servers.map((server) => open(server, TALKERS)))
const costs = []
await Promise.all(talkers.map((sockets) => talk(sockets, 2000)))
// Many short rounds, each begun by another contender, so that a change in the machine's speed meets them all alike.
for (let round = 0; round < rounds; round++) {
  const row = []
  for (const step of names.keys()) {
    const index = (round + step) % names.length
    row[index] = await echoCost(servers[index], talkers[index])
  }
  costs.push(row)
}
await Promise.all(servers.map(({ stop }) => stop()))
printTable(
  `An echo, over ${TALKERS} sockets`,
  ['', 'CPU, µs', 'Ratio'],
  names.map((name, index) => [name, ...figures(costs, index, (cost) => cost)]),
)

const memories = []
for (let round = 0; round < Math.min(rounds, 3); round++) {
  const row = []
  for (const name of names) row.push(await idleMemory(name))
  memories.push(row)
}
printTable(
  `${idle} idle sockets, each of which has had one echo`,
  ['', 'Resident, MiB', 'Ratio', 'Resident a socket, KiB', 'Ratio', 'Heap a socket, KiB', 'Ratio'],
  names.map((name, index) => [
    name,
    ...['resident', 'residentEach', 'heapEach'].flatMap((kind) => figures(memories, index, (it) => it[kind])),
  ]),
)
