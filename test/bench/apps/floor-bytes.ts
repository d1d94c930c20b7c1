// The floor, with one check added: it refuses invalid UTF-8, for which it has to read the body as bytes.
import { worker } from './floor.ts'

const utf8 = new TextDecoder('utf-8', { fatal: true })
const method = 'Bun' in globalThis ? 'bytes' : 'arrayBuffer'

export default worker((request, next) => request[method]().then((bytes) => next(JSON.parse(utf8.decode(bytes)))))
