import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'

export const noRedis = spawnSync('redis-server', ['--version']).error && 'redis-server is not installed'

/** Starts a process, and waits for a line of its output. */
export async function launch(command, args, ready, env = {}) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'inherit'], env: { ...process.env, ...env } })
  const exited = once(child, 'exit')
  const kill = () => child.kill()
  process.once('exit', kill)
  let output = ''
  const [match] = await new Promise((resolve, reject) => {
    child.stdout.on('data', (chunk) => {
      output += chunk
      if (ready.test(output)) resolve(ready.exec(output))
    })
    exited.then(() => reject(new Error(`${command} ended early: ${output}`)), reject)
  })
  return { match, stop: () => Promise.all([kill(), exited]) }
}

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address()
  await once(probe.close(), 'close')
  return port
}

/** A Redis of the test's own, on loopback, that writes nothing to disk. */
export async function startRedis(tries = 3) {
  const port = await freePort()
  const args = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', '--dir', tmpdir()]
  try {
    const { stop } = await launch('redis-server', args, /Ready to accept connections/)
    return { url: `redis://127.0.0.1:${port}`, stop }
  } catch (error) {
    // Another test may have taken the port meanwhile.
    if (tries > 1) return startRedis(tries - 1)
    throw error
  }
}
