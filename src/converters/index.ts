export { csv } from './csv.ts'
export type { CsvOptions } from './csv-settings.ts'
export { ndjson } from './ndjson.ts'
export { type XmlOptions, xml } from './xml.ts'
