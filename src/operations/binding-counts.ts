import { UsageError } from '../index.ts'
import type { CountStore } from './counts.ts'

/** A Worker's rate-limiting binding. */
export interface RateLimitBinding {
  limit(options: { key: string }): Promise<{ success: boolean }>
}

/**
 * Leaves the counting to a Worker's rate-limiting binding. Its own limit and period decide, so give `rateLimit` the
 * same. It tells no remaining count.
 * @example
 * rateLimit({ limit: 100, seconds: 60, store: service(bindings, ({ LIMITER }) => bindingCounts(LIMITER)) })
 */
export function bindingCounts(binding: RateLimitBinding): CountStore {
  if (typeof binding?.limit !== 'function') {
    throw new UsageError(
      'bad-option',
      'bindingCounts() takes a binding from "ratelimits" in wrangler.jsonc: service(bindings, ({ LIMITER }) => bindingCounts(LIMITER))',
    )
  }
  return { count: async (key) => ({ allowed: (await binding.limit({ key })).success }) }
}
