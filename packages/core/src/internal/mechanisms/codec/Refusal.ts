import { Closed, OutOfMemory, TransferError } from "../../../PalError.js"

export const USE_A_SCHEMA = "give the task a Schema that turns it into data"

/** Thrown inside the encoder. It gathers the path as it unwinds, so that success pays nothing for it. */
export class Refusal {
  /** The value's type, if the caller would go on to use it, so that a failure cannot do with a description. */
  neededType: string | undefined = undefined
  private between: "threads" | "processes" = "threads"
  private path = ""
  private steps = 0

  constructor(
    readonly reason: TransferError["reason"],
    private readonly detail: string,
    private readonly cause?: unknown
  ) {}

  static ofNeeded(type: string, detail: string): Refusal {
    const refusal = new Refusal("NotCloneable", detail)
    refusal.neededType = type
    return refusal
  }

  static ofEffect(type: string, detail = `it is Effect's ${type}`): Refusal {
    return Refusal.ofNeeded(type, `${detail}; ${USE_A_SCHEMA}`)
  }

  /** For what threads can share, and processes cannot. */
  static ofLocal(what: string, advice = "Leave it out"): Refusal {
    const refusal = new Refusal("NotCloneable", `it is ${what}. ${advice}, or use \`isolation: "thread"\``)
    refusal.between = "processes"
    return refusal
  }

  /** Marks what was thrown as having come from below `step`. */
  static below(step: string, thrown: unknown): Refusal {
    const refusal = thrown instanceof Refusal ? thrown : Refusal.unreadable(thrown)
    // Of a very long path, the end is dropped: the start is what a reader can find.
    if (++refusal.steps % 32 === 0) refusal.path = `${refusal.path.slice(0, 60)}…`
    refusal.path = step + refusal.path
    return refusal
  }

  /** For what was thrown inside a Redacted, whose path, message and cause could all tell the secret. */
  static ofSecret(thrown: unknown): Refusal {
    const reason = thrown instanceof Refusal ? thrown.reason : "NotCloneable"
    return new Refusal(reason, `it is a Redacted whose value cannot; ${USE_A_SCHEMA}`)
  }

  private static unreadable(thrown: unknown): Refusal {
    return new Refusal("NotCloneable", thrown instanceof Error ? thrown.message : "reading it threw", thrown)
  }

  /** A lack of memory is no fault of the value, so it stays what it is. So does the use of a shared value that has ended. */
  toError(task: string, cause: unknown = this.cause): TransferError | OutOfMemory | Closed {
    const { between, cause: own, detail, path, reason } = this
    if (own instanceof OutOfMemory) return own
    if (reason === "Released" && own instanceof Closed)
      return new Closed({ resource: own.resource, detail: `is closed. It is ${path} of task "${task}"` })
    return new TransferError({ task, reason, path, detail, cause, between })
  }

  /** For the `make` of a shared value, which has `classes` of its own, and no Schema. */
  toStoreError(operation: string): TransferError {
    const { cause, path, reason } = this
    const detail = this.detail
      .replace(USE_A_SCHEMA, "turn it into data first")
      .replace(", or give the task a Schema", "")
      .replace("the task's `classes`", "the option `classes`")
    return new TransferError({ task: operation, reason, path, detail, cause, between: "shared" })
  }
}

const whyUnread = (cause: unknown): string =>
  `it could not be read: ${cause instanceof Error ? cause.message : "decoding it threw"}`

/** The error for a value that was sent, and that this thread could not make again. */
export const undecodable = (task: string, path: string, cause: unknown): TransferError | OutOfMemory => {
  if (cause instanceof OutOfMemory) return cause
  return new TransferError({ task, reason: "NotCloneable", path, detail: whyUnread(cause), cause })
}

/** The same for what is in a Shared or a SharedMap. */
export const unreadable = (kind: string, cause: unknown): TransferError =>
  new TransferError({
    task: kind,
    reason: "NotCloneable",
    path: "value",
    detail: whyUnread(cause),
    cause,
    between: "shared"
  })

export const keyStep = (key: string): string =>
  /^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`

export const indexStep = (index: number): string => `[${index}]`

export const memberStep = (index: number): string => `.values()[${index}]`

/** Into a list of keys and values in turn. */
export const entryStep = (index: number): string => `.${index % 2 === 0 ? "keys" : "values"}()[${index >> 1}]`
