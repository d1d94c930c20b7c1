import { build } from './elysia.ts'

build().listen({ port: 0, hostname: '127.0.0.1' }, ({ url }) => console.log(`${url}`))
