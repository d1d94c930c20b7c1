interface Link<T> {
  readonly item: T
  next: Link<T> | undefined
}

type Step<T> = IteratorResult<T, undefined>

export const finished: IteratorReturnResult<undefined> = { done: true, value: undefined }

/** What an unread message counts for. Each has a fixed share, so that a flood of empty ones is bounded too. */
export const weightOf = (message: { readonly length: number }): number => message.length + 64

/** Items that one side pushes and the other awaits. It is a linked list, as `shift` copies a long array. */
export class Queue<T> {
  #first: Link<T> | undefined = undefined
  #last: Link<T> | undefined = undefined
  #waiting: ((step: Step<T>) => void) | undefined = undefined
  #ended = false

  get isEmpty(): boolean {
    return !this.#first
  }

  get ended(): boolean {
    return this.#ended
  }

  push(item: T): void {
    if (this.#ended) return
    const waiting = this.#waiting
    if (waiting) {
      this.#waiting = undefined
      waiting({ done: false, value: item })
      return
    }
    const link = { item, next: undefined }
    if (this.#last) this.#last.next = link
    else this.#first = link
    this.#last = link
  }

  /** Takes no more. What is there can still be read. */
  end(): void {
    const waiting = this.#waiting
    this.#ended = true
    this.#waiting = undefined
    waiting?.(finished)
  }

  /** Takes no more, and drops what is there. */
  discard(): void {
    this.#first = this.#last = undefined
    this.end()
  }

  next(): Promise<Step<T>> {
    const first = this.#first
    if (first) {
      this.#first = first.next
      if (!first.next) this.#last = undefined
      return Promise.resolve({ done: false, value: first.item })
    }
    if (this.#ended) return Promise.resolve(finished)
    return new Promise((resolve) => {
      this.#waiting = this.#waiting ? this.#behind(this.#waiting, resolve) : resolve
    })
  }

  /** Two calls of `next` at once are served in order. */
  #behind(earlier: (step: Step<T>) => void, later: (step: Step<T>) => void): (step: Step<T>) => void {
    return (step) => {
      earlier(step)
      if (step.done) later(step)
      else this.#waiting = this.#waiting ? this.#behind(this.#waiting, later) : later
    }
  }
}
