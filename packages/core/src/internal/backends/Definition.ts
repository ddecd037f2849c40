/** A class that keeps its identity. Without `carry`, an instance crosses as its fields. */
export interface ListedClass {
  readonly prototype: object
  readonly carry?: Carry
}

export interface Carry {
  encode(value: object): unknown
  decode(data: unknown): unknown
}

export interface Classes {
  readonly all: ReadonlyArray<ListedClass>
  /** By prototype. */
  readonly indexes: ReadonlyMap<object, number>
}

export type Isolation = "thread" | "process"

/** What a task is at run time. A layer family finds it on each thread. */
export interface Definition {
  readonly moduleUrl: string
  readonly name: string
  readonly handler: (input: unknown, context: unknown) => unknown
  /** How many of its calls one thread may have under way. */
  readonly concurrency: number
  readonly onCancel: "wait" | "abandon"
  /** Undefined leaves it to the engine. */
  readonly isolation: Isolation | undefined
  readonly classes: Classes | undefined
  /** For the library's own, which has no module. */
  readonly isBuiltIn?: boolean
  /** Three Schemas and a Layer, which only the services look into. */
  readonly input: object | undefined
  readonly result: object | undefined
  readonly error: object | undefined
  readonly layer: object | undefined
}
