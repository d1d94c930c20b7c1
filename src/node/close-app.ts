import type { App } from '../contracts/app.ts'
import { compositionOf } from '../wiring/composed.ts'

/** What each service still gets once one has used up the time, in milliseconds. */
const LAST_CHANCE = 100

/** Closes an app, though a service may never be ready or never finish closing. That counts as a failure. */
export function closeApp(app: App, timeout: number): Promise<void> {
  const deadline = performance.now() + timeout
  const { services } = compositionOf(app)
  services.patience = (work) => {
    let timer: NodeJS.Timeout | undefined
    const late = new Promise((_, reject) => {
      const error = new Error(`A service did not close within shutdownTimeout, ${timeout} ms`)
      // A longer time would make the timer fire at once.
      timer = setTimeout(reject, Math.min(Math.max(deadline - performance.now(), LAST_CHANCE), 2 ** 31 - 1), error)
    })
    return Promise.race([work, late]).finally(() => clearTimeout(timer))
  }
  // Not the container's own, as an app may have been given a `close` that does more.
  return app.close()
}
