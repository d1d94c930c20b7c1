export { assets } from './assets.ts'
export { type Resource, resource } from './resource.ts'
export type { ByteRange, FileSource, Moved, StoredFile } from './source.ts'
export { type StaticFilesOptions, staticFiles } from './static-files.ts'
