/** How many entries make a generation. At least this many tokens in use are kept, and at most twice as many. */
const generation = 1000

/** What is known of recent tokens. It forgets a generation at a time, so that a hit costs one lookup and no reordering. */
export class TokenCache<Entry> {
  #young = new Map<string, Entry>()
  #old = new Map<string, Entry>()

  get(token: string): Entry | undefined {
    const young = this.#young.get(token)
    if (young) return young
    const old = this.#old.get(token)
    if (old) this.set(token, old)
    return old
  }

  set(token: string, entry: Entry): void {
    if (this.#young.size >= generation) {
      this.#old = this.#young
      this.#young = new Map()
    }
    this.#young.set(token, entry)
  }
}
