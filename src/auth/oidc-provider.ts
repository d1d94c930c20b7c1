import * as oauth from 'oauth4webapi'
import type { Exchange } from '../index.ts'
import { discover } from './discovery.ts'
import type { JwtClaims } from './jwt.ts'
import { publicAlgorithms } from './keys.ts'
import { failure, markingOutages } from './oidc-failure.ts'
import { Remote, type Timing } from './remote.ts'
import { discoveredKeys } from './remote-keys.ts'
import { Verifier } from './verifier.ts'

/** What the provider knows this site by. */
export interface Registration {
  issuer: string
  clientId: string
  clientSecret: string | undefined
  clientAuthentication: 'basic' | 'post' | undefined
}

/** The random values that tie a callback to the browser that began the sign-in. */
export interface Proofs {
  state: string
  nonce: string
  verifier: string
}

export interface SignedIn {
  claims: JwtClaims
  idToken: string
}

export const newProofs = (): Proofs => ({
  state: oauth.generateRandomState(),
  nonce: oauth.generateRandomNonce(),
  verifier: oauth.generateRandomCodeVerifier(),
})

function withQuery(endpoint: string, query: Record<string, string | undefined>): string {
  const url = new URL(endpoint)
  for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, value)
  return url.href
}

/** RFC 6749, 2.3.1. The library's own also escapes `-`, `_` and `.`, which Google and others do not undo. */
function secretInBasic(secret: string): oauth.ClientAuth {
  return (_server, { client_id }, _body, headers) => {
    const pair = [client_id, secret].map(encodeURIComponent).join(':')
    headers.set('authorization', `Basic ${btoa(pair)}`)
  }
}

/** One app's dealings with an OpenID provider. */
export class Provider {
  readonly #registration: Registration
  readonly #client: oauth.Client
  readonly #timeout: number
  readonly #metadata: Remote<oauth.AuthorizationServer>
  readonly #idTokens: Verifier

  constructor(registration: Registration, timing: Timing) {
    const { issuer, clientId } = registration
    const keys = discoveredKeys(issuer, timing)
    const checks = { algorithms: [...publicAlgorithms], issuer, audience: clientId, clockTolerance: 30 }
    this.#registration = registration
    this.#client = { client_id: clientId }
    this.#timeout = timing.timeout
    this.#idTokens = new Verifier(keys, checks)
    this.#metadata = new Remote(async (signal) => {
      const found: oauth.AuthorizationServer = { ...(await discover(issuer, signal)) }
      if (URL.canParse(found.authorization_endpoint ?? '')) return found
      throw new Error(`The metadata of ${issuer} has no authorization_endpoint`)
    }, timing)
  }

  /** Whether claims are from this provider, for this client. Another login of the app may have stored them. */
  issued({ iss, aud }: JwtClaims): boolean {
    return iss === this.#registration.issuer && [aud].flat().includes(this.#client.client_id)
  }

  /** Where the browser goes to sign in. */
  async signInUrl(exchange: Exchange, proofs: Proofs, query: Record<string, string>): Promise<string> {
    const server = await this.#metadata.current(exchange)
    return withQuery(server.authorization_endpoint as string, {
      ...query,
      client_id: this.#client.client_id,
      response_type: 'code',
      state: proofs.state,
      nonce: proofs.nonce,
      code_challenge: await oauth.calculatePKCECodeChallenge(proofs.verifier),
      code_challenge_method: 'S256',
    })
  }

  /** Trades the callback's code for the user's claims, or throws a problem. */
  async finish(exchange: Exchange, proofs: Proofs, callback: string): Promise<SignedIn> {
    const server = await this.#metadata.current(exchange)
    const signedIn = await this.#redeem(server, exchange.query, proofs, callback).catch((error) => {
      throw failure(error, exchange)
    })
    // The library checks the ID token's claims, and leaves its signature to TLS.
    const verified = await this.#idTokens.verify(signedIn.idToken, exchange)
    if (typeof verified === 'string') throw failure(new Error(verified), exchange)
    return signedIn
  }

  /** Where the browser goes to sign out, if the provider has such a page and can be reached. */
  async signOutUrl(exchange: Exchange, idToken: string | undefined, home: string): Promise<string | undefined> {
    try {
      const { end_session_endpoint: endpoint } = await this.#metadata.current(exchange)
      const query = { client_id: this.#client.client_id, id_token_hint: idToken, post_logout_redirect_uri: home }
      return endpoint && withQuery(endpoint, query)
    } catch {
      return undefined
    }
  }

  async #redeem(
    server: oauth.AuthorizationServer,
    query: URLSearchParams,
    { state, nonce, verifier }: Proofs,
    callback: string,
  ): Promise<SignedIn> {
    const client = this.#client
    const options = {
      signal: () => AbortSignal.timeout(this.#timeout),
      [oauth.customFetch]: markingOutages,
      [oauth.allowInsecureRequests]: server.issuer.startsWith('http:'),
    }
    const code = oauth.validateAuthResponse(server, client, query, state)
    const secret = this.#authentication(server)
    const granted = await oauth.authorizationCodeGrantRequest(server, client, secret, code, callback, verifier, options)
    const tokens = await oauth.processAuthorizationCodeResponse(server, client, granted, { expectedNonce: nonce })
    // With a nonce to expect, the library has refused an answer that has no ID token.
    const claims = oauth.getValidatedIdTokenClaims(tokens) as oauth.IDToken
    const idToken = tokens.id_token as string
    if (!server.userinfo_endpoint) return { claims, idToken }
    // In the code flow, a provider may give the name and the email only here.
    const answer = await oauth.userInfoRequest(server, client, tokens.access_token, options)
    const profile = await oauth.processUserInfoResponse(server, client, claims.sub, answer)
    return { claims: { ...profile, ...claims }, idToken }
  }

  #authentication({ token_endpoint_auth_methods_supported: methods }: oauth.AuthorizationServer): oauth.ClientAuth {
    const offersBasic = methods?.includes('client_secret_basic') ?? true
    const { clientSecret, clientAuthentication = offersBasic ? 'basic' : 'post' } = this.#registration
    if (clientSecret === undefined) return oauth.None()
    return (clientAuthentication === 'basic' ? secretInBasic : oauth.ClientSecretPost)(clientSecret)
  }
}
