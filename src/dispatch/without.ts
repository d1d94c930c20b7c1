import { type Extension, type ExtensionPoint, type Extensions, pointWith, valuesAt } from '../contracts/extension.ts'
import { UsageError } from '../http/usage-error.ts'
import type { Machinery } from './machinery.ts'

const narrow: Machinery['narrow'] = (outer, own, where) => {
  const exempt = (valuesAt(own, exemptions) as unknown[]).flat(Infinity)
  if (exempt.some((each) => !outer.flat().includes(each as Extension))) {
    throw new UsageError('bad-part', `${where}: without() needs the very value that an enclosing use was given`)
  }
  return outer.map((level) => level.filter((each) => !exempt.includes(each)))
}

const exemptions: ExtensionPoint<Extensions> = /* @__PURE__ */ pointWith('without', { narrow })

/**
 * Takes an inherited extension away from a controller or a route.
 * @example
 * const wrapped = envelope()
 * controller().use(wrapped).get('/health', without(wrapped), () => 'ok')
 */
export const without = (inherited: Extensions): Extension => exemptions(inherited)
