import { converter, type Extension } from '../index.ts'
import { readCsv } from './csv-read.ts'
import { type CsvOptions, type CsvSettings, checkSettings } from './csv-settings.ts'
import { streamCsv } from './csv-stream.ts'
import { writeCsv } from './csv-write.ts'

const TSV = 'text/tab-separated-values'

/**
 * Reads and writes CSV and TSV: a list of objects, one to a row, under a header. It reads what spreadsheets
 * save, and writes text so that they do not run it as a formula.
 * @example
 * controller('/users').use(csv({ dateOrder: 'dmy' })).post('/import', body(z.array(User)), importUsers)
 */
export function csv(options: CsvOptions = {}): Extension {
  const settings = { ...options, maxRows: options.maxRows ?? 200_000 }
  checkSettings(settings)
  const tabbed = { ...settings, delimiter: '\t' } as const
  const settingsFor = (type: string): CsvSettings => (type.startsWith(TSV) ? tabbed : settings)
  return converter({
    types: ['text/csv', TSV],
    // Where Excel is installed, Windows gives its type to every CSV file.
    aliases: [
      'application/csv',
      'application/x-csv',
      'text/x-csv',
      'text/comma-separated-values',
      'application/vnd.ms-excel',
    ],
    // Excel saves its tab-delimited and Unicode formats as .txt.
    endings: { csv: 'text/csv', tsv: TSV, txt: TSV },
    read: (payload) => readCsv(payload, settingsFor(payload.type)),
    // A string is a file that the handler has written itself.
    writes: (value) => typeof value !== 'string',
    write: (value, type) => writeCsv(value, settingsFor(type)),
    stream: (items, type, route) => streamCsv(items, settingsFor(type), route?.returns),
  })
}
