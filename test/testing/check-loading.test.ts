import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { test } from 'node:test'
import { promisify } from 'node:util'

const hide = `export const resolve = (name, context, next) => next(/^(fast-check|ajv)/.test(name) ? 'not-installed' : name, context)`
const script = `
  import { register } from 'node:module'
  register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hide)}`)})
  const { controller, createApp } = await import('./src/index.ts')
  const { checkRoutes, testClient } = await import('./src/testing/index.ts')
  const app = createApp({ controllers: [controller().get('/', () => 'ok')] })
  console.log((await testClient(app).get('/')).text)
  await checkRoutes(app).catch((error) => console.log(error.code, error.message))`

test('without fast-check the test kit works, and checkRoutes says what to install', async () => {
  const cwd = new URL('../../', import.meta.url)
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--import=tsx', '--input-type=module', '-e', script],
    { cwd },
  )
  assert.equal(stdout, 'ok\nmissing-add-on checkRoutes() needs fast-check 4. Run: npm install --save-dev fast-check\n')
})
