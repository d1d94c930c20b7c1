import * as z from 'zod/v4/core'

/** The members of zod's checks that values are made by. zod documents `_zod.def` for libraries. */
export interface Rule {
  check?: string
  format?: string
  pattern?: RegExp
  value?: number | bigint | Date
  inclusive?: boolean
  minimum?: number
  maximum?: number
  length?: number
  size?: number
  mime?: string[]
  prefix?: string
  suffix?: string
  includes?: string
  protocol?: RegExp
  hostname?: RegExp
  alg?: string
}

/** A schema's checks. One such as `z.email()` or `z.int()` is a check itself. */
export const rulesOf = ({ _zod: { def } }: z.$ZodType): Rule[] =>
  [def, ...(def.checks ?? []).map((check) => check._zod.def)].filter((each) => 'check' in each) as Rule[]

/** The bounds on the length of a string or a list, or on the size of a set or a file. */
export function lengthsOf(rules: readonly Rule[]): { min: number; max: number } {
  return {
    min: Math.max(0, ...rules.flatMap(({ minimum, length, size }) => minimum ?? length ?? size ?? [])),
    max: Math.min(...rules.flatMap(({ maximum, length, size }) => maximum ?? length ?? size ?? [])),
  }
}

/** The lengths just outside some bounds, up to the longest that is worth sending. */
export const lengthsOutside = ({ min, max }: { min: number; max: number }, longest: number): number[] =>
  [min - 1, max + 1].filter((length) => length >= 0 && length <= longest)

/** The words of a `z.stringbool()`, which it only tells when it refuses another. */
export function wordsOf(schema: z.$ZodPipe): readonly unknown[] {
  if (schema._zod.def.out._zod.def.type !== 'boolean' || !schema._zod.traits.has('$ZodCodec')) return []
  try {
    const [issue] = z.safeParse(schema, '?').error?.issues ?? []
    return issue?.code === 'invalid_value' ? issue.values : []
  } catch {
    // A codec of the user's own, which may throw.
    return []
  }
}
