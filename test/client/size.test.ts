import assert from 'node:assert/strict'
import { test } from 'node:test'
import { gzipSync } from 'node:zlib'
import { build } from 'esbuild'

test('the client is under 2,200 bytes gzipped, and holds no server code', async () => {
  const options = { entryPoints: ['src/client/index.ts'], bundle: true, minify: true, format: 'esm' }
  const { outputFiles, metafile } = await build({ ...options, write: false, metafile: true })
  const size = gzipSync(outputFiles[0].contents).length
  assert.ok(size < 2200, `${size} bytes`)
  assert.deepEqual(
    Object.keys(metafile.inputs).filter((path) => !path.startsWith('src/client/')),
    [],
  )
})
