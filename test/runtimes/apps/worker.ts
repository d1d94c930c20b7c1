// Shows workerd's own ways, beside an app that must cope with them.

import { body, controller, createApp, interceptor, service, signal } from 'springlet'
import * as z from 'zod'

const delay = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds))

function outcome(attempt) {
  try {
    return attempt() ?? 'allowed'
  } catch {
    return 'refused'
  }
}

const atTopLevel = {
  timer: outcome(() => void setTimeout(() => {})),
  random: outcome(() => void crypto.randomUUID()),
  responseWithBody: outcome(() => void new Response('a')),
  clock: Date.now(),
}

const logged = []
const slowService = service(async () => {
  logged.push('making')
  await delay(300)
  return 'ready'
})

const app = createApp({
  controllers: [
    controller()
      .get('/service', slowService, (value) => value)
      .post('/saving', body(z.string()), async (note) => {
        logged.push('saving')
        await delay(200)
        logged.push(note)
      })
      .get(
        '/waiting',
        interceptor({ complete: (_exchange, { aborted }) => delay(20).then(() => logged.push({ aborted })) }),
        signal,
        async (signal) => {
          logged.push('waiting')
          for (let tries = 0; tries < 500 && !signal.aborted; tries++) await delay(10)
          await delay(20)
        },
      ),
  ],
})

let orphan = null

/** Calls this Worker, and cancels the call once it has begun, as the edge does when a client leaves. */
async function abandon(path, { SELF }, init) {
  const caller = new AbortController()
  logged.length = 0
  const call = SELF.fetch(`http://self${path}`, { ...init, signal: caller.signal }).catch(() => {})
  while (!logged.length) await delay(1)
  caller.abort()
  await call
}

const own = {
  '/top-level': () => atTopLevel,
  '/unbound': (_env, { waitUntil }) => outcome(() => waitUntil(Promise.resolve())),
  '/fetch': async () => {
    const attempt = async (call) => (await call()).text()
    const loose = fetch
    const calls = [() => loose('data:,allowed'), () => ({ fetch }).fetch('data:,allowed')]
    return Promise.all(calls.map((call) => attempt(call).catch(() => 'refused')))
  },
  '/logged': () => logged,
  '/orphan/make': () => {
    orphan = delay(60_000)
  },
  '/orphan/await': () => orphan,
  '/abandon/waiting': (env) => abandon('/waiting', env),
  '/abandon/saving': (env) =>
    abandon('/saving', env, { method: 'POST', headers: { 'content-type': 'application/json' }, body: '"saved"' }),
  '/abandon/service': (env) => abandon('/service', env),
}

export default {
  async fetch(request, env, context) {
    const answer = own[new URL(request.url).pathname]
    return answer ? Response.json((await answer(env, context)) ?? null) : app.fetch(request, env, context)
  },
}
