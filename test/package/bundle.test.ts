import assert from 'node:assert/strict'
import { test } from 'node:test'
import { gzipSync } from 'node:zlib'
import { build } from 'esbuild'
import { root, samplesOf } from '../support/markdown.ts'

async function bundle(contents) {
  const { outputFiles, metafile } = await build({
    stdin: { contents, loader: 'ts', resolveDir: root },
    bundle: true,
    minify: true,
    write: false,
    metafile: true,
    format: 'esm',
    platform: 'browser',
    external: ['zod', 'zod/*'],
  })
  const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs)
  return {
    bytes: gzipSync(outputFiles[0].contents).length,
    files: inputs
      .filter(([, { bytesInOutput }]) => bytesInOutput)
      .map(([file]) => file)
      .join('\n'),
  }
}

const [firstExample] = samplesOf('README.md')

test("the README's first route is a Worker of at most 21,200 bytes gzipped, without zod", async (context) => {
  const { bytes } = await bundle(firstExample.code)
  context.diagnostic(`${bytes} bytes`)
  assert.ok(bytes <= 21_200, `${bytes} bytes`)
})

const features = [
  ['springlet', 'form', /multipart-parser/],
  ['springlet', 'body', /charset\.ts/],
  ['springlet', 'sse', /sse\.ts/],
  ['springlet', 'envelope', /envelope\.ts/],
  ['springlet', 'preconditions', /preconditions\.ts/],
  ['springlet', 'interceptor', /interceptor\.ts/],
  ['springlet/converters', 'xml', /parse-xml/, 'csv'],
  ['springlet/converters', 'csv', /csv/, 'xml'],
  ['springlet/filters', 'trustProxies', /ipaddr/, 'cors'],
  ['springlet/filters', 'cors', /cors\.ts/, 'requestId'],
  ['springlet/views', 'liquid', /liquidjs/, 'view, html, functionViews, locales'],
  ['springlet/views', 'messages', /intl-messageformat/, 'view, html, locales'],
  ['springlet/static', 'staticFiles', /mrmime/],
  ['springlet/session', 'sessions', /iron-webcrypto/],
  ['springlet/auth', 'jwt', /jose/, 'apiKey, basic, scopes, denyByDefault, anonymous'],
  ['springlet/auth', 'oidcLogin', /oauth4webapi|src\/session\//, 'jwt'],
]

for (const [entry, name, files, others] of features) {
  test(`${name} is in a bundle only if it is imported`, async () => {
    assert.match((await bundle(`export { ${name} } from '${entry}'`)).files, files)
    assert.doesNotMatch(
      (await bundle(`${firstExample.code}\n${others ? `export { ${others} } from '${entry}'` : ''}`)).files,
      files,
    )
  })
}
