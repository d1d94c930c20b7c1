import { definitionsOf, isCustom, MOST_DEFINITIONS, type Shape } from './shape.ts'

/** What a schema holds, at any depth. */
export interface Survey {
  /** The number of schemas and checks in it. */
  size: number
  /** It runs the user's functions. */
  custom: boolean
  /** It has a date or a bigint, which JSON can only carry as text. */
  revives: boolean
}

/** Surveys a schema once, and keeps the result on its shape. */
export function surveyOf(shape: Shape & { survey?: Survey }): Survey {
  if (!shape.survey) {
    const types = definitionsOf(shape.schema).map(({ type }) => type)
    const revives = types.length > MOST_DEFINITIONS || types.includes('date') || types.includes('bigint')
    shape.survey = { size: types.length, custom: isCustom(shape.schema), revives }
  }
  return shape.survey
}
