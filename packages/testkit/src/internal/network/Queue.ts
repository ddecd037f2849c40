/** A queue whose first item leaves in constant time. An array's `shift` moves all the others, once they are some thousands. */
export class Queue<A> {
  private items: Array<A | undefined> = []
  private start = 0

  get length(): number {
    return this.items.length - this.start
  }

  get first(): A | undefined {
    return this.items[this.start]
  }

  push(item: A): void {
    this.items.push(item)
  }

  pop(): A | undefined {
    return this.length === 0 ? undefined : this.items.pop()
  }

  shift(): void {
    this.items[this.start++] = undefined
    if (this.start >= this.length) this.items = this.takeAll()
  }

  takeAll(): Array<A> {
    const rest = this.items.slice(this.start) as Array<A>
    this.items = []
    this.start = 0
    return rest
  }
}
