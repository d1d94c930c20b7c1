import type { Converter } from '../contracts/converter.ts'
import { covers, essence, type MediaRange, parseAccept, preference } from '../http/media-type.ts'
import { defaultConverters } from './default-converters.ts'

const canWrite = (converter: Converter, value: unknown): boolean =>
  !!converter.write && (converter.writes?.(value) ?? true)

/** The converter that writes a value as a type. The app's own come first, so that they can replace a default. */
function writerFor(type: string, value: unknown, own: readonly Converter[]): Converter | undefined {
  const fits = (converter: Converter): boolean =>
    converter.types.some((range) => covers(range, type)) && canWrite(converter, value)
  return own.find(fits) ?? defaultConverters.find(fits)
}

/** The type for a body of text, which is always UTF-8. JSON needs no label for that. */
export const labelOf = (type: string): string => (/jsonl?$|charset=/i.test(type) ? type : `${type}; charset=utf-8`)

/** The types that a value can be sent as, the default first. A range offers the types in it that the client names. */
function offersFor(value: unknown, own: readonly Converter[], ranges: readonly MediaRange[]): string[] {
  const offers: string[] = []
  for (const converter of [...defaultConverters, ...own]) {
    if (!canWrite(converter, value)) continue
    for (const type of converter.types) {
      if (!type.includes('*')) offers.push(type)
      else
        for (const range of ranges) if (!range.type.includes('*') && covers(type, range.type)) offers.push(range.type)
    }
  }
  return offers
}

/** The offer that the client likes best, or `undefined` if it refuses them all. */
export function bestOffer(offers: readonly string[], ranges: readonly MediaRange[]): string | undefined {
  let best: string | undefined
  let bestPlace = Infinity
  for (const offer of offers) {
    const place = preference(ranges, essence(offer))
    if (place < bestPlace) {
      best = offer
      bestPlace = place
    }
  }
  return best
}

/** How a value is sent to a client. */
export interface Choice {
  /** The declared type, or else the `Accept` header, that it answers. */
  asked: string | undefined
  offers: readonly string[]
  /** The client takes none of the offers, and the rest describes the first. */
  refused: boolean
  type: string
  /** The type for a body of text. */
  label: string
  /** There was more than one type to choose from. */
  varies: boolean
  writer: Converter | undefined
}

/** Chooses the `declared` type, or else among all that the converters offer. */
function choose(value: unknown, own: readonly Converter[], accept?: string, declared?: string): Choice {
  // A client lists this type for its errors. A success must not be labelled with it.
  const ranges = parseAccept(accept?.replace(/application\/problem\+json[^,]*/gi, ''))
  const offers = declared ? [declared] : offersFor(value, own, ranges)
  const best = bestOffer(offers, ranges)
  const type = best ?? (offers[0] as string)
  const label = labelOf(type)
  const writer = writerFor(essence(type), value, own)
  return { asked: declared ?? accept, offers, refused: !best, type, label, varies: new Set(offers).size > 1, writer }
}

const lastChoices = new WeakMap<object, Choice[]>()

/** `choose`, remembered. Its answer depends only on what is asked, and on which converters can write the value. */
export function negotiate(value: unknown, own: readonly Converter[], accept?: string, declared?: string): Choice {
  let writers = +(typeof value === 'string') + (declared ? 2 : 0)
  for (const converter of own) writers = writers * 2 + +canWrite(converter, value)
  const choices = lastChoices.get(own) ?? []
  const last = choices[writers]
  if (last && last.asked === (declared ?? accept)) return last
  lastChoices.set(own, choices)
  choices[writers] = choose(value, own, accept, declared)
  return choices[writers] as Choice
}
