import { checkOptions, checkWhole } from '../http/options.ts'
import { type CountStore, countOf } from './counts.ts'

interface Window {
  used: number
  began: number
}

/**
 * Keeps counts in this process, as a limit with no `store` does. It holds at most `max` callers (50,000 by default),
 * and forgets one only after half as many others have called since.
 * @example
 * rateLimit({ limit: 60, seconds: 60, store: memoryCounts({ max: 500_000 }) })
 */
export function memoryCounts(options: { max?: number } = {}): CountStore {
  checkOptions('memoryCounts()', options, 'max')
  const max = checkWhole('memoryCounts', 'max', options.max ?? 50_000, 'callers')
  // Dropping a whole generation needs no timer and no search, so a flood of new callers costs no more than old ones.
  let recent = new Map<string, Window>()
  let older = new Map<string, Window>()
  const windowOf = (key: string): Window => {
    let window = recent.get(key)
    if (window) return window
    window = older.get(key) ?? { used: 0, began: Date.now() }
    if (recent.size >= max / 2) [older, recent] = [recent, new Map()]
    recent.set(key, window)
    return window
  }
  return {
    count(key, { limit, seconds }) {
      const window = windowOf(key)
      const now = Date.now()
      if (now - window.began >= seconds * 1000) Object.assign(window, { used: 0, began: now })
      // A clock that was set back must not lengthen the wait.
      window.began = Math.min(window.began, now)
      return countOf(++window.used, limit, window.began + seconds * 1000 - now)
    },
  }
}
