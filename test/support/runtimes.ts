// Starts a module on a real runtime, on a free port:
//
//   const server = await startOn('bun', 'examples/users/app.ts')
//   await fetch(`${server.origin}/user/1`)
//   await server.stop()
//
// `workerd` and `node` come with a plain install. `installRuntimes` fetches Bun and Deno; `node24.ts` finds Node 24.
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { build } from 'esbuild'
import { requireNode24 } from './node24.ts'

export const root = resolve(import.meta.dirname, '../..')
const runtimesFolder = join(root, 'test/runtimes')
const installed = (name) => join(runtimesFolder, 'node_modules/.bin', name)
const workerd = createRequire(import.meta.url)('workerd').default

const lockedIn = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).packages : {})

export function installRuntimes() {
  const wanted = lockedIn(join(runtimesFolder, 'package-lock.json'))
  const present = lockedIn(join(runtimesFolder, 'node_modules/.package-lock.json'))
  const isThere = ([path, { version, optional }]) => !path || optional || present[path]?.version === version
  if (Object.entries(wanted).every(isThere)) return
  execFileSync('npm', ['ci', '--no-audit', '--no-fund'], { cwd: runtimesFolder, stdio: 'inherit' })
}

// An `internet` that allows no address leaves the Worker without a network. `SELF` lets it call itself.
const workerdConfig = (env) => `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [
    (name = "main", worker = (
      modules = [(name = "main.mjs", esModule = embed "main.mjs")],
      compatibilityDate = "2026-01-01",
      compatibilityFlags = ["enable_request_signal"],
      bindings = [
        ${Object.keys(env)
          .map((name) => `(name = "${name}", fromEnvironment = "${name}"),`)
          .join(' ')}
        (name = "SELF", service = "main"),
      ],
    )),
    (name = "internet", network = (allow = [])),
  ],
  sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
);`

/** Each gives the command that serves `main.mjs` from the current folder, as that runtime's users would. */
const commands = {
  workerd: () => [workerd, 'serve', 'config.capnp', '--control-fd=1'],
  bun: () => [installed('bun'), '--no-install', 'main.mjs'],
  deno: () => [installed('deno'), 'serve', '--allow-env', '--host=127.0.0.1', '--port=0', 'main.mjs'],
  node: () => [process.execPath, 'main.mjs'],
  node24: () => [requireNode24(), 'main.mjs'],
}

/** `node` is the Node that runs this file: 20 in CI. */
export const runtimes = Object.keys(commands)

/** What `npm run test:runtimes` asked for. A plain `npm test` has only workerd, and no build. */
export const selection = JSON.parse(process.env.SPRINGLET_RUNTIMES ?? '{ "runtimes": ["workerd"], "built": false }')

export const isNode = (runtime) => runtime.startsWith('node')

const nodeEntry = (file) => `import { serve } from 'springlet/node'
const { default: app } = await import(${JSON.stringify(file)})
if (app) console.log((await serve(app, { hostname: '127.0.0.1' })).url)`

/** Sends the package's own name through its `exports`, instead of the tsconfig's `paths`. */
const builtPackage = (condition) => ({
  name: 'built package',
  setup(build) {
    const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
    build.onResolve({ filter: /^springlet($|\/)/ }, ({ path }) => ({
      path: join(root, exports[path.replace('springlet', '.')][condition]),
    }))
  },
})

/** One module with all its imports. With `built`, `springlet` is the package's dist/ instead of its source. */
export async function bundle(runtime, entry, { built = false, plugins = [] } = {}) {
  const file = resolve(root, entry)
  const { outputFiles } = await build({
    bundle: true,
    write: false,
    format: 'esm',
    target: 'es2023',
    logLevel: 'silent',
    plugins: built ? [...plugins, builtPackage(runtime === 'workerd' ? 'default' : 'node')] : plugins,
    ...(isNode(runtime)
      ? {
          stdin: { contents: nodeEntry(file), resolveDir: root },
          platform: 'node',
          banner: { js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);" },
        }
      : { entryPoints: [file], platform: 'browser', conditions: [runtime, 'worker'] }),
  })
  return outputFiles[0].text
}

// A signal would end this process without its `exit` event, and leave the servers running.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1))

/** Runs a server in a scratch folder that holds `files`, and waits until it prints its port. */
export async function launch([command, ...args], { files = {}, env = {} } = {}) {
  const cwd = mkdtempSync(join(tmpdir(), 'springlet-'))
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text)
  const quiet = { NO_COLOR: '1', DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' }
  const child = spawn(command, args, {
    cwd,
    env: { PATH: process.env.PATH, HOME: cwd, NODE_ENV: 'production', PORT: '0', ...quiet, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  })
  const kill = () => child.kill('SIGKILL')
  process.on('exit', kill)
  const exited = once(child, 'close').finally(() => {
    process.off('exit', kill)
    rmSync(cwd, { recursive: true, force: true })
  })
  let output = ''
  const deadline = setTimeout(kill, 60_000)
  const port = await new Promise((resolve, reject) => {
    const read = (text) => {
      output = (output + text).slice(-20_000)
      const found = /(?:http:\/\/[\w.]+:|"port":)(\d+)\D/.exec(output)
      if (found) resolve(Number(found[1]))
    }
    for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', read)
    exited.then(() => reject(new Error(`${command} ended before it listened:\n${output}`)), reject)
  }).finally(() => clearTimeout(deadline))
  return {
    origin: `http://127.0.0.1:${port}`,
    port,
    child,
    /** Gives `[code, signal]`. */
    exited,
    output: () => output,
    async stop() {
      kill()
      await exited
    },
  }
}

/**
 * Serves the default export of `entry`. On Node that is an app, or else the module listens on `PORT` by
 * itself and prints its URL. `env` becomes the environment, or a Worker's bindings.
 */
export async function startOn(runtime, entry, { env = {}, ...bundling } = {}) {
  const files = { 'main.mjs': await bundle(runtime, entry, bundling), 'config.capnp': workerdConfig(env) }
  return launch(commands[runtime](), { files, env })
}

/** Serves a folder's wrangler.jsonc in workerd, with local stand-ins for its KV namespaces. `secrets` is a .env file's text. */
export const startWrangler = (folder, secrets = '') =>
  launch(
    [
      workerd,
      'serve',
      resolve(root, folder),
      '--experimental',
      '--data-dir=state',
      '--env-file=.env',
      '--socket-addr=http=127.0.0.1:0',
      '--control-fd=1',
    ],
    { files: { '.env': secrets }, env: { WORKERD_ESBUILD: join(root, 'node_modules/.bin/esbuild') } },
  )
