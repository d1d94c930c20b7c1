import { execFile, execFileSync } from 'node:child_process'
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]

/** The median, and in brackets the first and third quartile. */
export function spread(values, digits = 2) {
  const sorted = values.toSorted((a, b) => a - b)
  const at = (part) => sorted[Math.round((sorted.length - 1) * part)].toFixed(digits)
  return `${at(0.5)} (${at(0.25)}–${at(0.75)})`
}

export function printTable(title, header, rows) {
  const line = (cells) => `| ${cells.join(' | ')} |`
  console.log(`\n${title}\n\n${[header, header.map(() => '---'), ...rows].map(line).join('\n')}`)
}

export const pinToServerCore = (pid) => execFileSync('taskset', ['-apc', '0', `${pid}`])

// Bun ends its idle compiler and collector threads. Their time must stay in the sum, or a difference comes out too low.
const threadTimes = {}

/** The CPU time of all the threads of a process, in nanoseconds. */
export function cpuTime(pid) {
  threadTimes[pid] ??= {}
  for (const task of readdirSync(`/proc/${pid}/task`)) {
    try {
      threadTimes[pid][task] = Number.parseInt(readFileSync(`/proc/${pid}/task/${task}/schedstat`, 'utf8'), 10)
    } catch (error) {
      if (error.code !== 'ENOENT' && error.code !== 'ESRCH') throw error
    }
  }
  return Object.values(threadTimes[pid]).reduce((sum, time) => sum + time, 0)
}

export const residentMegabytes = (pid) =>
  Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024

const CONNECTIONS = 32

// A busy Node accepts one connection for each turn of its loop, so the last would wait for hundreds of answers.
const connectFirst = `local sent = 0
function delay()
  sent = sent + 1
  return sent <= ${CONNECTIONS} and 50 or 0
end`

/** Sends the tokens of a file one after another, going on from where the last round stopped. */
const takeTurns = (file, sent) => `local tokens = {}
for token in io.lines("${file}") do tokens[#tokens + 1] = token end
local turn = ${sent}
function request()
  turn = turn + 1
  wrk.headers["authorization"] = "Bearer " .. tokens[turn % #tokens + 1]
  return wrk.format()
end`

/** The server's CPU time per request, in microseconds. */
export const cost = async (server, workload) => (await load(server, workload)).cost

/** The p99 latency in milliseconds, once every connection is open. The pause slows `wrk`, so CPU time is taken apart. */
export const latency = async (server, workload) => (await load(server, workload, connectFirst)).p99

/** One second of `wrk` on the other core. */
async function load(server, { path, method = 'GET', headers = {}, body, status, tokens }, pacing = '') {
  const { origin, child, sent = 0 } = server
  const folder = mkdtempSync(join(tmpdir(), 'springlet-bench-'))
  if (tokens) writeFileSync(join(folder, 'tokens'), tokens.join('\n'))
  const script = `wrk.method = "${method}"
${body ? `wrk.body = [==[${body}]==]` : ''}
${pacing}
${tokens ? takeTurns(join(folder, 'tokens'), sent) : ''}
function done(summary, latency)
  local e = summary.errors
  print("result", summary.requests, latency:percentile(99), e.status, e.connect + e.read + e.write)
end`
  writeFileSync(join(folder, 'load.lua'), script)
  const lines = Object.entries({ accept: '*/*', ...headers }).flatMap(([name, value]) => ['-H', `${name}: ${value}`])
  const before = cpuTime(child.pid)
  const { stdout } = await promisify(execFile)('taskset', [
    '-c',
    '1',
    'wrk',
    '-t1',
    `-c${CONNECTIONS}`,
    '-d1s',
    '-s',
    join(folder, 'load.lua'),
    ...lines,
    origin + path,
  ]).finally(() => rmSync(folder, { recursive: true }))
  const spent = cpuTime(child.pid) - before
  const [requests, p99, refused, broken] = /result\s+(.*)/.exec(stdout)[1].split(/\s+/).map(Number)
  if (!requests || broken || refused !== ([status].flat()[0] < 400 ? 0 : requests))
    throw new Error(`The load on ${path} went wrong:\n${stdout}`)
  if (tokens?.length > requests) server.sent = sent + requests + CONNECTIONS
  return { cost: spent / requests / 1000, p99: p99 / 1000 }
}
