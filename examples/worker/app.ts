// A link shortener on Workers KV. Links are written once and read often, which is what KV suits.
//
//   npx workerd serve examples/worker --experimental
import { body, controller, createApp, created, env, param, problem, redirect, service, status } from 'springlet'
import * as z from 'zod'

/** The part of a KV namespace that this app uses. */
export interface Namespace {
  get(key: string): Promise<string | null>
  put(key: string, value: string, options: { expirationTtl: number }): Promise<void>
}

export const bindings = env(
  z.object({
    LINKS: z.custom<Namespace>((value) => value instanceof Object && 'put' in value, 'Expected a KV namespace'),
    LINK_DAYS: z.int().positive(),
  }),
)

const links = service(bindings, ({ LINKS, LINK_DAYS }) => ({
  find: (code: string) => LINKS.get(code),
  async add(target: string): Promise<string> {
    const code = crypto.randomUUID().replaceAll('-', '').slice(0, 12)
    await LINKS.put(code, target, { expirationTtl: LINK_DAYS * 86_400 })
    return code
  },
}))

const link = controller()
  .post('/links', status(201), body(z.object({ target: z.httpUrl() })), links, async ({ target }, store) => {
    const code = await store.add(target)
    return created(`/${code}`, { code, target })
  })
  .get('/:code', status(302), param('code', z.string().max(12)), links, async (code, store) => {
    const target = await store.find(code)
    return target ? redirect(target, { external: true }) : problem(404, `No link ${code}`)
  })

export default createApp({ controllers: [link] })
