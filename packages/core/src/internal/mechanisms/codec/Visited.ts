/** Up to this many objects are searched in a list, which beats hashing them. */
const LISTED_OBJECTS = 32
/**
 * V8 gives a larger Set fresh pages from the system each time it grows, and their faults cost more than looking in a few
 * small ones.
 */
const TABLE_OBJECTS = 4096
const MAX_TABLES = 6
const KEPT_POSITIONS = 65_536

/** Objects in the order of meeting. Few are met again, and a Set says so in one step where a Map takes two. */
class Table {
  private indexes: Map<object, number> | undefined = undefined
  private unindexed: Iterator<object> | undefined = undefined

  constructor(readonly objects: Set<object>) {}

  /** For one of its objects. Only those up to that one are ever numbered. */
  indexOf(object: object): number {
    this.indexes ??= new Map()
    this.unindexed ??= this.objects.values()
    const { indexes } = this
    for (;;) {
      const index = indexes.get(object)
      if (index !== undefined) return index
      indexes.set(this.unindexed.next().value, indexes.size)
    }
  }
}

/** The objects met so far in one value, and where each was written. */
export class Visited {
  private readonly list: Array<object> = []
  /** In place of the list, once that is full. All but the last are full too. */
  private tables: Array<Table> | undefined = undefined
  private positions: Array<number> = []
  private count = 0

  /** Where the object was written. If it is new, -1, and it is noted as written at `position`. */
  visit(object: object, position: number): number {
    const index = this.tables === undefined ? this.visitList(object) : this.visitTables(this.tables, object)
    if (index >= 0) return this.positions[index]
    this.positions[this.count++] = position
    return -1
  }

  /** Corrects the position of the newest object. */
  moveLast(position: number): void {
    this.positions[this.count - 1] = position
  }

  clear(): void {
    while (this.list.length > 0) this.list.pop()
    if (this.count > KEPT_POSITIONS) this.positions = []
    this.tables = undefined
    this.count = 0
  }

  private visitList(object: object): number {
    const index = this.list.indexOf(object)
    if (index < 0 && this.list.push(object) === LISTED_OBJECTS) this.tables = [new Table(new Set(this.list))]
    return index
  }

  private visitTables(tables: Array<Table>, object: object): number {
    const last = tables.length - 1
    for (let at = 0; at < last; at++) {
      if (tables[at].objects.has(object)) return at * TABLE_OBJECTS + tables[at].indexOf(object)
    }

    const { objects } = tables[last]
    const { size } = objects
    if (objects.add(object).size === size) return last * TABLE_OBJECTS + tables[last].indexOf(object)
    if (size + 1 !== TABLE_OBJECTS) return -1

    if (tables.length < MAX_TABLES) tables.push(new Table(new Set()))
    else for (const table of tables.splice(1)) for (const met of table.objects) tables[0].objects.add(met)
    return -1
  }
}
