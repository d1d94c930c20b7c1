// Each mistake must give one error, which starts at the ‸ and whose message matches.

export const prelude = `
import { body, catches, controller, createApp, derive, guard, header, href, interceptor, param, problem, provide, query, reply, returns, service, token } from 'springlet'
import { createClient } from 'springlet/client'
import * as z from 'zod'
declare const seen: string[]
const user = controller('/user')
const Named = z.object({ name: z.string() })
const app = createApp({ controllers: [user
  .get('/:id', param('id', z.coerce.number()), () => ({ name: '' }))
  .get('/', query(z.object({ page: z.coerce.number() })), () => 1)
  .put('/', derive(header('x-token'), (text) => text), () => 1)
  .post('/', body(Named), () => 1)] })
const api = createClient<typeof app>('')
`

const notString = /'number' is not assignable to type 'string'/
const notNumber = /'string' is not assignable to type 'number'/
const requestValue = /A service cannot need a request's value\. Use derive\(\)/

export const mistakes = [
  ["user.get('/:id', ‸param('idd'), (id) => id)", /The path \/user\/:id has no variable :idd/],
  ["user.get('/:id', query('q'), ‸param('i', z.int()), (q, id) => q + id.toFixed())", /has no variable :i\b/],
  ["user.get('/:id', param('id'), ‸(id: number) => id)", notNumber],
  ["user.get('/:id', param('id'), ‸(id: string, more: string) => id + more)", /too few arguments/],
  ["user.get('/', returns(Named), () => ({ ‸name: 1 }))", notString],
  ["user.get('/', returns(Named), async () => ‸reply({ nam: '' }))", /'name' is missing/],
  ["user.get('/', returns(Named), ‸() => {})", /'void' is not assignable to type '.*{ name: string; }/],
  ["service(‸header('x'), (text) => text)", requestValue],
  ['service(service(() => 1), ‸derive(() => 1), (a, b) => a + b)', requestValue],
  ["provide(token<string>('t'), ‸query('q'), (text) => text)", requestValue],
  ["provide(token<string>('t'), () => ‸1)", /'number' is not assignable to type 'Awaitable<string>'/],
  ['interceptor({ ‸before: () => false })', /'boolean' is not assignable to type 'Verdict'/],
  ["interceptor({ ‸after: () => seen.push('x') })", /'number' is not assignable to type 'Verdict'/],
  ["guard(header('x'), (text) => ‸text === 'a')", /'boolean' is not assignable to type 'Verdict'/],
  ['guard(async () => ‸false)', /'Promise<boolean>' is not assignable to type 'Verdict'/],
  [
    'catches(Error, (error) => ‸({ message: error.message }))',
    /is not assignable to type 'Awaitable<Answer \| undefined>'/,
  ],
  ['catches(Error, ‸() => {})', /'void' is not assignable to type 'Awaitable<Answer \| undefined>'/],
  ["href('/user/:id', { ‸idd: 1 })", /'idd' does not exist in type 'Params<"\/user\/:id">'/],
  ["‸href('/user/:id')", /Expected 2-3 arguments/],
  ["href('/user', { ‸id: 1 })", /The path \/user has no variables/],
  ["api.post(‸'/usr', { json: { name: '' } })", /'"\/usr"' is not assignable to parameter of type '"\/user"'/],
  ["api.‸get('/user/:id')", /Expected 2 arguments/],
  ["api.get('/user/:id', { params: { ‸id: '1' } })", notNumber],
  ["api.get('/user', { query: { ‸page: '1' } })", notNumber],
  ["api.get('/user', { query: { page: 1, ‸pages: 2 } })", /'pages' does not exist/],
  ["api.get('/user/:id', { params: { id: 1 }, ‸query: { a: 1 } })", /This route takes no query/],
  ["api.put('/user', { ‸headers: {} })", /x-token.* is missing/],
  ["api.post('/user', { json: { ‸name: 1 } })", notString],
  ["void (await api.get('/user/:id', { params: { id: 1 } })).‸data", /'data' does not exist on type 'Failure'/],
]
