/**
 * Finds a cycle through an instance whose parts the reader gives to the user's code, such as a `decode`. Some part of
 * such a cycle would not be complete yet. Only the tasks that have `classes` pay for this.
 */
export class Cycles {
  /** The depth of the innermost such instance that is being written, or 0. */
  guardedDepth = 0
  /** The objects that are being written, by depth. Nothing is at depth 0, and those past the current depth are stale. */
  private readonly path: Array<object> = [{}]
  /** Of each object that is known to lead back to the one that holds it, that one and its depth. */
  private parents: Map<object, readonly [object, number]> | undefined = undefined

  enter(object: object, depth: number): void {
    this.path[depth] = object
  }

  /** Whether a reference at this depth closes a cycle through a guarded instance. */
  closesGuarded(target: object, depth: number): boolean {
    const { path } = this
    let reached = path.lastIndexOf(target, depth - 1)
    for (let link = this.parents?.get(target); reached < 0 && link !== undefined; link = this.parents?.get(link[0]))
      if (link[1] < depth && path[link[1]] === link[0]) reached = link[1]
    if (reached < 0) return false

    this.parents ??= new Map()
    for (let at = reached + 1; at < depth; at++) this.parents.set(path[at], [path[at - 1], at - 1])
    return reached <= this.guardedDepth
  }
}
