import { execFileSync } from 'node:child_process'
import { statSync } from 'node:fs'
import { build } from 'esbuild'
import { requireNode24 } from '../support/node24.ts'
import { installRuntimes, launch, root, startOn } from '../support/runtimes.ts'

const shared = { floor: 'floor', 'floor-checked': 'floor-checked', springlet: 'springlet', h3: 'h3', hono: 'hono' }

const production = { floor: 'production/floor', springlet: 'production/springlet', hono: 'production/hono' }

/** For each runtime, with bare routes or as deployed, the entry of each contender in `apps/`. */
export const contenders = {
  'production-node24': {
    floor: 'production/floor-node',
    springlet: 'production/springlet-node',
    fastify: 'production/fastify',
    hono: 'production/hono-node',
  },
  'production-bun': { ...production, elysia: 'production/elysia-bun' },
  'production-workerd': { ...production, elysia: 'production/elysia-workerd' },
  node24: {
    floor: 'node/floor',
    springlet: 'node/springlet',
    fastify: 'node/fastify',
    h3: 'node/h3',
    hono: 'node/hono',
    elysia: 'node/elysia',
    itty: 'node/itty',
    'springlet-full': 'node/springlet-full',
  },
  bun: { ...shared, elysia: 'elysia-bun', itty: 'itty' },
  workerd: { ...shared, elysia: 'elysia-workerd', itty: 'itty' },
}

/** Installs the peers and the runtimes if they are missing, and builds the package. */
export function prepare() {
  const run = (args, cwd) => execFileSync('npm', args, { cwd, stdio: ['ignore', 'ignore', 'inherit'] })
  const changed = (file) => statSync(`${import.meta.dirname}/${file}`, { throwIfNoEntry: false })?.mtimeMs ?? 0
  if (changed('node_modules/.package-lock.json') < changed('package-lock.json')) run(['ci'], import.meta.dirname)
  installRuntimes()
  run(['run', 'build'], root)
}

// This folder is a package of its own, so the name does not resolve by itself.
const builtPackage = {
  name: 'springlet',
  setup: ({ onResolve }) =>
    onResolve({ filter: /^springlet(\/|$)/ }, ({ path }) => ({
      path: `${root}/dist/joined${path.slice(9)}/index.js`,
      external: true,
    })),
}

/** Node loads each framework as installed, as its users' servers do. The other runtimes get a bundle. */
export async function start(suite, name, env) {
  const entry = `${root}/test/bench/apps/${contenders[suite][name]}.ts`
  const runtime = suite.replace('production-', '')
  if (runtime !== 'node24') return startOn(runtime, entry, { built: true, env })
  const outfile = `${import.meta.dirname}/node_modules/.cache/${name}.mjs`
  await build({
    entryPoints: [entry],
    outfile,
    bundle: true,
    packages: 'external',
    format: 'esm',
    plugins: [builtPackage],
  })
  return launch([requireNode24(), outfile], { env })
}
