// Each of Springlet's own parsers, against the platform's, a library's or a model of the specification.
import { core } from './core.ts'
import { files } from './files.ts'
import { headers } from './headers.ts'
import { lambda } from './lambda.ts'
import { markup } from './markup.ts'
import { paging } from './paging.ts'
import { routing } from './routing.ts'

export const targets = { ...core, ...files, ...markup, ...paging, ...headers, ...lambda, ...routing }
