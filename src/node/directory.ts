import { createHash } from 'node:crypto'
import { type BigIntStats, createReadStream, statSync } from 'node:fs'
import { open, readdir, realpath, stat } from 'node:fs/promises'
import { join, resolve, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { Recent } from '../http/recent.ts'
import { pullStream } from '../http/streams.ts'
import { UsageError } from '../http/usage-error.ts'
import type { ByteRange, FileSource, StoredFile } from '../static/index.ts'

const CHUNK_BYTES = 64 << 10
/** A larger file would keep its first reader waiting for the hash. */
const MOST_HASHED_BYTES = 32 << 20
/** Reproducible builds give every file one date before this: 1970 in Nix, 1980 in buildpacks, 1985 in npm. */
const EARLIEST_REAL_TIME = Date.UTC(2001, 0)

/** The absolute path of a folder that must exist. `owner` names the caller in the message. */
export function existingFolder(folder: string | URL, owner: string): string {
  const given = `${folder}`
  const path = resolve(given.startsWith('file:') ? fileURLToPath(given) : given)
  if (folder && statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path
  throw new UsageError(
    'bad-option',
    `${owner}('${folder}') names no folder. A relative path starts at ${process.cwd()}; for one beside the module, pass new URL('./name', import.meta.url)`,
  )
}

async function readRange(path: string, { start, end }: ByteRange): Promise<ReadableStream<Uint8Array>> {
  if (start === end) return pullStream(async () => undefined)
  const handle = await open(path)
  let position = start
  const next = async (): Promise<Uint8Array | undefined> => {
    if (position === end) return undefined
    try {
      const chunk = new Uint8Array(Math.min(CHUNK_BYTES, end - position))
      const { bytesRead } = await handle.read(chunk, 0, chunk.length, position)
      if (!bytesRead) throw new Error(`${path} shrank while it was being sent`)
      position += bytesRead
      // Closed ahead of the last chunk: a client that hangs up on getting it would otherwise count as lost.
      if (position === end) await handle.close()
      return chunk.subarray(0, bytesRead)
    } catch (error) {
      await handle.close()
      throw error
    }
  }
  return pullStream(next, () => handle.close())
}

/** Whether each segment is spelt as its folder lists it. macOS and Windows also open other spellings. */
async function isListed(root: string, segments: readonly string[]): Promise<boolean> {
  let folder = root
  for (const segment of segments) {
    if (!(await readdir(folder)).includes(segment)) return false
    folder = join(folder, segment)
  }
  return true
}

/** Hashes of contents, by all that the system tells of a version of a file. */
type Hashes = Recent<Promise<string>>

async function hashFile(path: string): Promise<string> {
  const hash = createHash('sha256')
  for await (const chunk of createReadStream(path)) hash.update(chunk)
  return hash.digest('base64url').slice(0, 22)
}

/** Two releases may give a file the same size and time, and two servers of one release different times. */
async function validatorsOf(
  path: string,
  stats: BigIntStats,
  hashes: Hashes,
): Promise<Pick<StoredFile, 'etag' | 'lastModified'>> {
  const { size, mtime, mtimeNs, ctimeNs, ino } = stats
  const lastModified = mtime.getTime() < EARLIEST_REAL_TIME ? undefined : mtime
  if (lastModified && size > MOST_HASHED_BYTES)
    return { etag: `"${size.toString(36)}-${mtimeNs.toString(36)}"`, lastModified }
  const key = [path, ino, size, mtimeNs, ctimeNs].join()
  try {
    return { etag: `"${await (hashes.get(key) ?? hashes.set(key, hashFile(path), 10_000))}"`, lastModified }
  } catch (error) {
    hashes.delete(key)
    throw error
  }
}

async function findBelow(folder: string, name: string, hashes: Hashes): Promise<StoredFile | undefined> {
  // Resolved each time, as a deployment may point a link at a new release.
  const root = await realpath(folder)
  const segments = name.split('/')
  const path = await realpath(join(root, name))
  const inside = root.endsWith(sep) ? root : root + sep
  if (!path.startsWith(inside)) return undefined
  // A link is a name of its own; another case or a short name would pass by the file's interceptors.
  if (path !== inside + segments.join(sep) && !(await isListed(root, segments))) return undefined
  const stats = await stat(path, { bigint: true })
  if (!stats.isFile()) return undefined
  const size = Number(stats.size)
  return {
    size,
    ...(await validatorsOf(path, stats, hashes)),
    read: (range = { start: 0, end: size }) => readRange(path, range),
  }
}

// What a client can bring about with a name. Anything else, such as EACCES, is the server's fault.
const absent = ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP', 'EINVAL']

/**
 * The files of a folder, for `staticFiles` and `resource`. No link leads out of it.
 * @example
 * staticFiles('/static', directory(new URL('./public', import.meta.url)))
 */
export function directory(root: string | URL): FileSource {
  const folder = existingFolder(root, 'directory')
  const hashes: Hashes = new Recent()
  return {
    find: (name) =>
      findBelow(folder, name, hashes).catch((error: NodeJS.ErrnoException) => {
        if (!absent.includes(error.code ?? '')) throw error
        return undefined
      }),
  }
}
