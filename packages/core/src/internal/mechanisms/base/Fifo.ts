/** A member of at most one `Fifo` at a time. */
export interface Linked<A extends Linked<A>> {
  list: Fifo<A> | undefined
  previous: A | undefined
  next: A | undefined
}

/** A first-in, first-out list that allocates nothing and removes from the middle in constant time. */
export class Fifo<A extends Linked<A>> {
  first: A | undefined = undefined
  last: A | undefined = undefined
  size = 0

  push(item: A): void {
    item.list = this
    item.previous = this.last
    if (this.last === undefined) this.first = item
    else this.last.next = item
    this.last = item
    this.size++
  }

  unshift(item: A): void {
    item.list = this
    item.next = this.first
    if (this.first === undefined) this.last = item
    else this.first.previous = item
    this.first = item
    this.size++
  }

  shift(): A | undefined {
    const item = this.first
    if (item !== undefined) this.remove(item)
    return item
  }

  remove(item: A): void {
    if (item.previous === undefined) this.first = item.next
    else item.previous.next = item.next
    if (item.next === undefined) this.last = item.previous
    else item.next.previous = item.previous
    item.list = item.previous = item.next = undefined
    this.size--
  }
}
