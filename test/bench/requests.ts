import { contenders, start } from './contenders.ts'
import { cost, latency, median, pinToServerCore, printTable, residentMegabytes, spread } from './measure.ts'
import { productionWorkloads } from './production.ts'
import { workloads as bareWorkloads, verify } from './workloads.ts'

const WARM_UP_SECONDS = 3
const LATENCY_ROUNDS = 2

/** Starts a process for each contender, and adds its rounds to `samples`. */
async function measure(runtime, workloads, { rounds, latencies }, samples) {
  const names = Object.keys(samples)
  const chosen = Object.keys(samples.floor.costs)
  const servers = {}
  try {
    for (const name of names) {
      servers[name] = await start(runtime, name)
      pinToServerCore(servers[name].child.pid)
      for (const each of chosen) await verify(servers[name].origin, name, workloads[each])
    }
    // Each server sees every workload before any is timed, so that none is tuned for one kind of request.
    for (const name of names) {
      for (let second = 0; second < WARM_UP_SECONDS; second++)
        for (const each of chosen) await cost(servers[name], workloads[each])
    }
    for (let round = 0; round < rounds + (latencies ? LATENCY_ROUNDS : 0); round++) {
      const order = names.map((_, index) => names[(index + round) % names.length])
      const [kind, take] = round < rounds ? ['costs', cost] : ['latencies', latency]
      for (const each of chosen)
        for (const name of order) samples[name][kind][each].push(await take(servers[name], workloads[each]))
    }
    for (const name of names) samples[name].megabytes.push(residentMegabytes(servers[name].child.pid))
  } finally {
    await Promise.all(Object.values(servers).map((server) => server.stop()))
  }
}

function report(runtime, samples) {
  const names = Object.keys(samples)
  const chosen = Object.keys(samples.floor.costs)
  const costs = (name, each) => samples[name].costs[each]
  const ratio = (name, base, each) => spread(costs(name, each).map((own, round) => own / costs(base, each)[round]))
  const cell = (name, each) =>
    name === 'floor' ? `${median(costs(name, each)).toFixed(1)} µs` : ratio(name, 'floor', each)
  printTable(
    `${runtime}: CPU time per request over the floor's, in ${costs('floor', chosen[0]).length} rounds`,
    ['', ...chosen],
    names.map((name) => [name, ...chosen.map((each) => cell(name, each))]),
  )
  // Two ratios to the floor both carry the floor's noise, which can hide a close result.
  if (samples.springlet) {
    printTable(
      `${runtime}: Springlet's CPU time over each peer's in the same round`,
      ['', ...chosen],
      names
        .filter((name) => !/^(floor$|springlet)/.test(name))
        .map((name) => [name, ...chosen.map((each) => ratio('springlet', name, each))]),
    )
  }
  if (!samples.floor.latencies[chosen[0]].length) return
  const p99 = (name) => chosen.map((each) => median(samples[name].latencies[each]).toFixed(1))
  printTable(
    `${runtime}: p99 latency in ms, and memory after the load`,
    ['', ...chosen, 'MB'],
    names.map((name) => [name, ...p99(name), median(samples[name].megabytes).toFixed(0)]),
  )
}

/** Server CPU time per request, as a ratio to the floor in the same round. */
export async function compareRequests(runtime, { processes, only, workload, ...length }) {
  const names = Object.keys(contenders[runtime]).filter((name) => name === 'floor' || !only || only.includes(name))
  const workloads = runtime.startsWith('production') ? productionWorkloads() : bareWorkloads
  const chosen = Object.keys(workloads).filter((name) => !workload || workload.includes(name))
  const noLoads = () => Object.fromEntries(chosen.map((each) => [each, []]))
  const samples = Object.fromEntries(
    names.map((name) => [name, { costs: noLoads(), latencies: noLoads(), megabytes: [] }]),
  )
  // Two processes of one app differ by a few percent for as long as they live.
  for (let count = 0; count < processes; count++) await measure(runtime, workloads, length, samples)
  report(runtime, samples)
}
