/**
 * The objects of one value that were written with a part missing, because an error held them. An object is written once,
 * so the same one must not also be taken for whole where the value has it outside the error.
 */
export class Spoilage {
  /** The object whose parts are being written. Undefined for an error, which may arrive with a part missing anywhere. */
  holder: object | undefined = undefined
  private readonly holders = new Map<object, Array<object>>()
  private readonly spoiled = new Set<object>()

  /** Makes a part the holder, and gives the one to restore after it. */
  enter(part: object): object | undefined {
    const { holder, holders } = this
    if (holder !== undefined && this.spoiled.has(part)) this.spoil(holder)
    else if (holder !== undefined) {
      const others = holders.get(part)
      if (others === undefined) holders.set(part, [holder])
      else others.push(holder)
    }
    this.holder = part
    return holder
  }

  /** Whatever holds it is spoiled too. */
  spoil(object: object | undefined): void {
    const { holders, spoiled } = this
    const left = [object]
    for (let next = left.pop(); next !== undefined; next = left.pop()) {
      spoiled.add(next)
      for (const holder of holders.get(next) ?? []) left.push(holder)
      holders.delete(next)
    }
  }

  has(object: object): boolean {
    return this.spoiled.has(object)
  }
}
