/** What a task is at run time. A layer family finds it on each thread. */
export interface Definition {
  readonly moduleUrl: string
  readonly name: string
  readonly handler: (input: unknown, context: unknown) => unknown
  /** How many of its calls one thread may have under way. */
  readonly concurrency: number
  readonly onCancel: "wait" | "abandon"
  /** Three Schemas and a Layer, which only the services look into. */
  readonly input: object | undefined
  readonly result: object | undefined
  readonly error: object | undefined
  readonly layer: object | undefined
}
