// Times checkRoutes on an API of 50 routes, with the loading of its libraries: npx tsx test/bench/check-routes.ts
import { body, controller, createApp, param, problem, query, returns, status } from 'springlet'
import { checkRoutes } from 'springlet/testing'
import * as z from 'zod'

function resource(name) {
  const Draft = z.object({
    name: z.string().min(1).max(80),
    email: z.email(),
    code: z.string().regex(/^[A-Z]{3}-\d{4}$/),
    price: z.number().nonnegative(),
    tags: z.array(z.enum(['new', 'sale'])).max(5),
    address: z.object({ city: z.string(), since: z.iso.date() }).optional(),
  })
  const Item = Draft.extend({ id: z.int() }).meta({ id: name })
  const Search = z.object({ q: z.string().default(''), size: z.int().min(1).max(100).default(20) })
  const id = param('id', z.int().positive())
  const items = new Map()
  const save = (key, draft) => items.set(key, { ...draft, id: key }).get(key)
  return controller(`/${name}`)
    .post('/', status(201), returns(Item), body(Draft), (draft) => save(items.size + 1, draft))
    .get('/', returns(z.array(Item)), query(Search), ({ size }) => [...items.values()].slice(0, size))
    .get('/:id', returns(Item), id, (key) => items.get(key) ?? problem(404))
    .put('/:id', returns(Item), id, body(Draft), save)
    .delete('/:id', status(204), id, (key) => void items.delete(key))
}

const app = createApp({ controllers: Array.from({ length: 10 }, (_, index) => resource(`things${index}`)) })
const [start, cpu] = [performance.now(), process.cpuUsage()]
const checked = await checkRoutes(app)
const { user, system } = process.cpuUsage(cpu)
const requests = checked.reduce((sum, { valid, invalid }) => sum + valid + invalid, 0)
const seconds = (milliseconds) => `${(milliseconds / 1000).toFixed(1)} s`
console.log(
  `${checked.length} routes, ${requests} requests: ${seconds(performance.now() - start)}, with ${seconds((user + system) / 1000)} of CPU`,
)
