import type { Outline } from '../index.ts'
import type { CsvSettings } from './csv-settings.ts'
import { Doubt, scalarText } from './values.ts'

// Spreadsheets save numbers and dates as their locale shows them. These give the notation that binding
// takes, or the text unchanged, for binding to judge.

/** Whether `1.234` or `1,234` could be either a fraction or a thousand and more. */
export const looksGrouped = (text: string): boolean => /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(text)

function numberDoubt(text: string): Doubt {
  const fraction = Number(text.replace(',', '.'))
  const whole = text.replace(/[.,]/, '')
  // With any other count of decimals, it has one reading.
  const plain = text.endsWith('0') ? text.replace(/[.,]?0+$/, '') : `${text}0`
  return new Doubt(
    `"${text}" could be ${fraction} or ${whole}. Write ${plain} or ${whole}. The server can settle it with csv({ decimal })`,
  )
}

// Groups are of three digits, or of two before the last, as in India.
const notations = {
  '.': /^([+-]?(?:\d+|[1-9]\d{0,2}([,'’ \u00a0\u202f])(?:\d{2,3}\2){0,99}\d{3}))(?:\.(\d+))?$/,
  ',': /^([+-]?(?:\d+|[1-9]\d{0,2}([.'’ \u00a0\u202f])(?:\d{3}\2){0,99}\d{3}))(?:,(\d+))?$/,
}

/** From twelve digits on, Excel saves a number as it shows it: 123456789012 as 1.23457E+11. */
function readExponent(text: string): string | Doubt {
  const number = Number(text.replace(',', '.'))
  if (Math.abs(number) < 1e11) return scalarText(number)
  return new Doubt(`"${text}" may have been rounded by a spreadsheet. Save the column with all its digits`)
}

function readNumber(cell: string, decimal: '.' | ',' | undefined): string | Doubt {
  const text = cell.trim().replace(/[０-９．，＋－−]/g, (sign) => (sign === '−' ? '-' : sign.normalize('NFKC')))
  if (!/[^\d-]/.test(text)) return text
  if (/^[+-]?\d(?:[.,]\d{1,30})?e[+-]?\d{1,3}$/i.test(text)) return readExponent(text)
  if (!decimal && text.includes(',') && looksGrouped(text)) return numberDoubt(text)
  const [, whole, , fraction] = notations[decimal ?? '.'].exec(text) ?? ((!decimal && notations[','].exec(text)) || [])
  if (whole) return whole.replace(/[^\d-]/g, '') + (fraction ? `.${fraction}` : '')
  return decimal === ',' && /\.\d/.test(text) ? new Doubt('Expected a number with a decimal comma, such as 1,5') : text
}

const localDate = /^(\d{1,4})([./-])(\d\d?)\2(\d{1,4})(?:,? (\d\d?)(:\d\d(?::\d\d(?:\.\d+)?)?)(?:\s?([AP])M)?)?$/i

const twoDigits = (value: string | number): string => `${value}`.padStart(2, '0')

type Order = NonNullable<CsvSettings['dateOrder']>

const dayOf = (year: string, month: string, day: string): string => `${year}-${twoDigits(month)}-${twoDigits(day)}`

const SETTLE_ORDER = 'Write it as in 2026-01-31. The server can settle it with csv({ dateOrder })'

/** Reads the numbers and dates of one file, whose cells tell on each other. */
export class Notation {
  /** The file comes from where `1.234` is a thousand and more. */
  dotsMayGroup: boolean
  readonly #settings: CsvSettings
  /** The first date that could only be read one way. */
  #telling: { text: string; order: Order } | undefined

  constructor(settings: CsvSettings) {
    this.#settings = settings
    this.dotsMayGroup = settings.delimiter === ';'
  }

  read(cell: string, { notation }: Outline): string | Doubt {
    if (!notation) return cell
    if (notation === 'date') return this.#date(cell)
    const { decimal } = this.#settings
    const text = readNumber(cell, decimal)
    if (decimal || text instanceof Doubt) return text
    const plain = cell.normalize('NFKC').trim()
    this.dotsMayGroup ||= text.includes('.') ? /,\d+$/.test(plain) : /\.\d{3}\./.test(plain)
    return (notation === 'integer' && this.suspect(cell, text)) || text
  }

  /** The doubt about a number that was read as a fraction, which counts if `dotsMayGroup` in the end. */
  suspect(cell: string, text: string): Doubt | undefined {
    return !this.#settings.decimal && looksGrouped(text) && !/[e,]/i.test(cell) ? numberDoubt(text) : undefined
  }

  #date(cell: string): string | Doubt {
    const text = cell.trim()
    const [, first, sign, second = '', third = '', hour, minutes, half] = localDate.exec(text) ?? []
    if (!first || (half && Number(hour) > 12)) return cell
    this.dotsMayGroup ||= sign === '.'
    const day = first.length === 4 ? dayOf(first, second, third) : this.#day(text, first, second, third)
    if (!hour || day instanceof Doubt) return day
    return `${day}T${twoDigits(half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : hour)}${minutes}`
  }

  #day(text: string, first: string, second: string, year: string): string | Doubt {
    if (year.length < 4) return new Doubt(`"${text}" needs a year of four digits, as in 2026-01-31`)
    const readings = { dmy: dayOf(year, second, first), mdy: dayOf(year, first, second) }
    const { dateOrder } = this.#settings
    if (dateOrder || readings.dmy === readings.mdy) return readings[dateOrder ?? 'dmy']
    const order = Number(first) > 12 ? 'dmy' : Number(second) > 12 ? 'mdy' : undefined
    if (!order) {
      const both = `It could be ${readings.dmy} or ${readings.mdy}`
      return new Doubt(`"${text}" does not say whether day or month comes first. ${both}. ${SETTLE_ORDER}`)
    }
    this.#telling ??= { text, order }
    if (order === this.#telling.order) return readings[order]
    return new Doubt(`"${text}" and "${this.#telling.text}" have day and month in different orders. ${SETTLE_ORDER}`)
  }
}
