import { derive, HttpError, header, resolver } from 'springlet'
import { jwt, optional } from 'springlet/auth'
import * as z from 'zod'
import { Refusal } from '../errors.ts'
import { users } from './store.ts'
import { signingKey } from './tokens.ts'

// Only this app signs with the key, so its tokens name neither an issuer nor an audience.
const claims = jwt({ secret: signingKey, scheme: 'Token', issuer: false, audience: false })

const invalid = () => new Refusal(401, 'token', 'is invalid')

// A front end that sends `Bearer` must hear of it, and not be taken for a guest.
const rightScheme = derive(header('authorization', z.string().optional()), (text) =>
  text && !/^Token /i.test(text) ? invalid() : undefined,
)

export const currentUser = derive(
  rightScheme,
  claims,
  users,
  (_, { sub }, store) => store.find('id', Number(sub)) ?? invalid(),
)

/** For routes where logging in is optional. A token that is sent must still hold. */
export const viewer = derive(rightScheme, optional(currentUser), (_, user) => user)

/** For a route that has no 401 in the spec: a bad token reads as a guest. */
export const viewerOrGuest = resolver({ name: 'viewerOrGuest', needs: [viewer] }, async (exchange) => {
  try {
    return await exchange.resolve(viewer)
  } catch (error) {
    if (error instanceof HttpError && error.status === 401) return undefined
    throw error
  }
})
