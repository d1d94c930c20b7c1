// npm run bench -- [production-node24 production-bun production-workerd node24 bun workerd start-up worker lookup]
//   [--rounds 7] [--processes 1] [--latency] [--only springlet,fastify] [--workload param,body]
// It needs Linux, two cores and wrk.
import { spawnSync } from 'node:child_process'
import { parseArgs } from 'node:util'
import { contenders, prepare } from './contenders.ts'
import { compareLookup } from './lookup.ts'
import { compareRequests } from './requests.ts'
import { compareStartUp } from './start-up.ts'
import { compareWorkers } from './worker.ts'

const text = { type: 'string' }
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: text, processes: text, only: text, workload: text, latency: { type: 'boolean' } },
})
const options = {
  rounds: Number(values.rounds ?? 7),
  processes: Number(values.processes ?? 1),
  latencies: values.latency,
  only: values.only?.split(','),
  workload: values.workload?.split(','),
}
const parts = {
  ...Object.fromEntries(Object.keys(contenders).map((runtime) => [runtime, () => compareRequests(runtime, options)])),
  'start-up': () => compareStartUp(options),
  worker: () => compareWorkers(options),
  lookup: () => compareLookup(options),
}
const unknown = positionals.find((name) => !parts[name])
if (unknown) throw new Error(`There is no benchmark "${unknown}". Choose from: ${Object.keys(parts).join(', ')}`)
if (spawnSync('wrk', ['--version']).error) throw new Error('The benchmark needs wrk: apt-get install wrk')
prepare()
for (const name of positionals.length ? positionals : ['production-node24', 'node24', 'start-up', 'lookup'])
  await parts[name]()
