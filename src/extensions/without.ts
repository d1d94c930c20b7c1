import { type Extension, type Extensions, extensionPoint } from '../contracts/extension.ts'
import { UsageError } from '../http/usage-error.ts'

const exemptions = /* @__PURE__ */ extensionPoint<Extensions>('without', {
  hides(given, inherited) {
    const exempt = ([given] as unknown[]).flat(Infinity) as Extension[]
    if (exempt.every((each) => inherited.includes(each))) return exempt
    throw new UsageError('bad-part', 'without() needs the very value that an enclosing use was given')
  },
})

/**
 * Takes an inherited extension away from a controller or a route.
 * @example
 * const wrapped = envelope()
 * controller().use(wrapped).get('/health', without(wrapped), () => 'ok')
 */
export const without = (inherited: Extensions): Extension & { readonly '~exempt'?: true } => exemptions(inherited)
