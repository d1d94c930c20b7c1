import { SignJWT } from 'jose'
import { derive, env, service } from 'springlet'
import { jwt } from 'springlet/auth'
import * as z from 'zod'

const parties = { issuer: 'orders-example', audience: 'orders' }

export const secret = service(env(z.object({ JWT_SECRET: z.string() })), (settings) => settings.JWT_SECRET)
export const claims = jwt({ ...parties, secret, claims: z.object({ sub: z.string(), scope: z.string().optional() }) })
export const customer = derive(claims, ({ sub }) => sub)

/** Stands in for an identity provider. */
export const signToken = (key: string, sub: string, scope = ''): Promise<string> =>
  new SignJWT({ iss: parties.issuer, aud: parties.audience, sub, scope })
    .setProtectedHeader({ alg: 'HS256' })
    .setExpirationTime('1d')
    .sign(new TextEncoder().encode(key))
