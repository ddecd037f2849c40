import type { Levels } from "./keys.js"

/** Values under keys, a node to a level. Every branch ends in a value, so a listing visits only what it gives. */
export class KeyTree<A> {
  private value: A | undefined = undefined
  /** Undefined rather than empty. */
  private children: Map<string, KeyTree<A>> | undefined = undefined

  get(levels: Levels): A | undefined {
    return this.find(levels)?.value
  }

  set(levels: Levels, value: A): void {
    let node: KeyTree<A> = this
    for (const level of levels) {
      node.children ??= new Map()
      const child = node.children.get(level) ?? new KeyTree<A>()
      node.children.set(level, child)
      node = child
    }
    node.value = value
  }

  remove(levels: Levels): void {
    this.clear(levels, "value")
  }

  removeBelow(levels: Levels): void {
    this.clear(levels, "children")
  }

  keysBelow(levels: Levels): Array<Levels> {
    const keys: Array<Levels> = []
    this.find(levels)?.collect(levels, keys)
    return keys
  }

  private clear(levels: Levels, part: "value" | "children"): void {
    if (levels.length === 0) {
      this[part] = undefined
      return
    }

    const { children } = this
    const child = children?.get(levels[0])
    if (children === undefined || child === undefined) return

    child.clear(levels.slice(1), part)
    if (child.value === undefined && child.children === undefined) children.delete(levels[0])
    if (children.size === 0) this.children = undefined
  }

  private find(levels: Levels): KeyTree<A> | undefined {
    let node: KeyTree<A> | undefined = this
    for (const level of levels) node = node?.children?.get(level)
    return node
  }

  private collect(prefix: Levels, keys: Array<Levels>): void {
    for (const [level, child] of this.children ?? []) {
      const key = [...prefix, level]
      if (child.value !== undefined) keys.push(key)
      child.collect(key, keys)
    }
  }
}
