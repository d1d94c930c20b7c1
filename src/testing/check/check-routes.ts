import { checkOptions, checkWhole } from '../../http/options.ts'
import { type App, type Route, routeTable, UsageError } from '../../index.ts'
import type { CheckedRoute, CheckRoutesOptions } from './options.ts'

const refuse = (message: string): UsageError => new UsageError('bad-option', `checkRoutes(): ${message}`)

function checkSettings(options: CheckRoutesOptions, routes: readonly Route[]): void {
  checkOptions('checkRoutes()', options, 'seed', 'runs', 'use', 'headers', 'examples', 'skip', 'document', 'timeout')
  const { seed = 1, runs = 1, timeout = 1, examples = {}, skip = [] } = options
  if (!Number.isSafeInteger(seed)) throw refuse(`seed is a whole number, not ${seed}`)
  checkWhole('checkRoutes', 'runs', runs, 'requests')
  checkWhole('checkRoutes', 'timeout', timeout, 'milliseconds')
  if (!Array.isArray(skip)) throw refuse("skip is a list, such as ['POST /logout']")
  const names = new Set(routes.map(({ method, path }) => `${method} ${path}`))
  const stray = [...Object.keys(examples), ...skip].find((name) => !names.has(name))
  if (stray !== undefined) throw refuse(`there is no route "${stray}". The app has ${[...names].join(', ')}`)
  for (const [name, given] of Object.entries(examples)) {
    for (const example of [given].flat()) {
      checkOptions(`The example for ${name}`, example, 'params', 'query', 'headers', 'json', 'form', 'body')
    }
  }
}

/**
 * Tries every route, in memory, with valid and almost valid requests made from its own schemas. It rejects with the
 * smallest request that gets a 5xx, is accepted though invalid, or gets an answer that the OpenAPI document does not
 * describe, and for a route whose handler it could not reach. The handlers really run. It needs `fast-check`.
 * @example
 * test('the routes keep their contract', () => checkRoutes(app, { use: [provide(mailer, () => fakeMailer)] }))
 */
export async function checkRoutes(app: App, options: CheckRoutesOptions = {}): Promise<CheckedRoute[]> {
  checkSettings(options, routeTable(app))
  const version = await import('fast-check').then(
    (library) => library.__version,
    (error) => {
      if (error?.code !== 'ERR_MODULE_NOT_FOUND') throw error
    },
  )
  if (!version || Number.parseInt(version, 10) < 4) {
    throw new UsageError('missing-add-on', 'checkRoutes() needs fast-check 4. Run: npm install --save-dev fast-check')
  }
  // Loaded here, so that the rest of the test kit needs neither fast-check nor a validator.
  const { survey } = await import('./survey.ts')
  return survey(app, options)
}
