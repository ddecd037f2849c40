/** Decides which operations fail, from the rules and the seed. */
import { checkDuration } from "@effect-pal/core/backend/layers"
import { checkChoice, checkInteger, invalid } from "@effect-pal/core/backend/thread"
import type * as Duration from "effect/Duration"
import type { Random } from "./Random.js"

const DISK_OPERATIONS = [
  "open",
  "read",
  "write",
  "sync",
  "truncate",
  "close",
  "stat",
  "list",
  "create",
  "rename",
  "remove",
  "change"
] as const

/**
 * A step on the disk. `create` makes a folder or a link, `list` reads a folder, `stat` looks at an entry, and `change`
 * sets its mode, owner or times.
 */
export type DiskOperation = (typeof DISK_OPERATIONS)[number]

/** What a fault can strike. */
export type Operation = DiskOperation | "allocate" | "startThread" | "runTask" | "connect" | "send"

/** For each fault, the operations that it can strike, and those that it does unless the rule names some. */
const TARGETS = {
  diskFull: [["write", "open", "create", "truncate", "sync", "rename"], ["write"]],
  ioError: [DISK_OPERATIONS, ["read", "write", "sync"]],
  shortTransfer: [["read", "write"]],
  tooManyOpenFiles: [["open", "list"], ["open"]],
  powerCut: [DISK_OPERATIONS],
  latency: [[...DISK_OPERATIONS, "runTask", "connect", "send"], DISK_OPERATIONS],
  connectionRefused: [["connect"]],
  connectionReset: [["send"]],
  allocationFailure: [["allocate"]],
  threadStartFailure: [["startThread"]],
  threadDeath: [["runTask"]]
} as const

/** What can go wrong. `docs/testing.md` says what each does. */
export type Fault =
  | "diskFull"
  | "ioError"
  | "shortTransfer"
  | "tooManyOpenFiles"
  | "powerCut"
  | "latency"
  | "allocationFailure"
  | "threadStartFailure"
  | "threadDeath"
  | "connectionRefused"
  | "connectionReset"

/** When a fault strikes. With neither `nth` nor `chance`, it strikes every operation that matches. */
export interface Rule {
  readonly fault: Fault
  /** By default, the operations that the fault usually strikes. */
  readonly operation?: Operation | ReadonlyArray<Operation> | undefined
  /** An absolute path, which covers what is below it too, or a pattern for one. */
  readonly path?: string | RegExp | undefined
  /** The port that a connection was made to. */
  readonly port?: number | undefined
  /** A task's name. */
  readonly task?: string | undefined
  /** Strikes only this matching operation, counted from 1. */
  readonly nth?: number | undefined
  /** Strikes each matching operation with this probability, drawn from the seed. */
  readonly chance?: number | undefined
  /** For `latency`: how long the operation takes on Effect's Clock. */
  readonly delay?: Duration.DurationInput | undefined
}

/** A fault that struck. */
export interface Strike {
  readonly fault: Fault
  readonly operation: Operation
  /** The path, the task's name, or a colon and the port; or empty. */
  readonly subject: string
}

interface Armed extends Rule {
  readonly operations: ReadonlyArray<Operation>
  readonly delayMillis: number
  matched: number
}

const OPERATION = "A fault rule"
const MAX_RULES = 1024
/** Only the first strikes are kept, so that a long run with a frequent fault stays small. */
const MAX_STRIKES = 10_000

const arm = (rule: Rule): Armed => {
  const fault = checkChoice(OPERATION, "fault", rule?.fault, Object.keys(TARGETS) as Array<Fault>)
  const [allowed, usual = allowed]: ReadonlyArray<ReadonlyArray<Operation>> = TARGETS[fault]
  const { chance, nth, path, port, task } = rule
  const operations = [rule.operation ?? usual].flat().map((name) => checkChoice(OPERATION, "operation", name, allowed))
  if (nth !== undefined) checkInteger(OPERATION, "nth", nth, 1, Number.MAX_SAFE_INTEGER)
  if (chance !== undefined && !(chance >= 0 && chance <= 1)) throw invalid(OPERATION, "chance", "from 0 to 1", chance)
  const onDisk = operations.every((name) => (DISK_OPERATIONS as ReadonlyArray<string>).includes(name))
  if (
    path !== undefined &&
    !(onDisk && (path instanceof RegExp || (typeof path === "string" && path.startsWith("/"))))
  ) {
    throw invalid(OPERATION, "path", "an absolute path or a RegExp, in a rule about the disk", path)
  }
  if (task !== undefined && operations.some((name) => name !== "runTask")) {
    throw invalid(OPERATION, "task", 'in a rule about the operation "runTask"', task)
  }
  if (port !== undefined && operations.some((name) => name !== "connect" && name !== "send")) {
    throw invalid(OPERATION, "port", 'in a rule about the operations "connect" and "send"', port)
  }
  const delayMillis = fault === "latency" ? checkDuration(OPERATION, "delay", rule.delay) : 0
  return { ...rule, operations, delayMillis, matched: 0 }
}

const covers = ({ path, port, task }: Rule, subject: string): boolean => {
  if (port !== undefined) return subject === `:${port}`
  if (path === undefined) return task === undefined || task === subject
  if (typeof path !== "string") return subject.search(path) >= 0
  return subject === path || subject.startsWith(path.endsWith("/") ? path : `${path}/`)
}

export interface Verdict {
  readonly fault: Exclude<Fault, "latency"> | undefined
  readonly delayMillis: number
}

const SPARED: Verdict = { fault: undefined, delayMillis: 0 }

export class Faults {
  readonly strikes: Array<Strike> = []
  private readonly rules = new Set<Armed>()

  constructor(readonly random: Random) {}

  /** Throws `InvalidArgument`. Returns the way to remove the rule. */
  add(rule: Rule): () => void {
    checkInteger(OPERATION, "the number of rules", this.rules.size + 1, 1, MAX_RULES)
    const armed = arm(rule)
    this.rules.add(armed)
    return () => void this.rules.delete(armed)
  }

  /** Every matching rule counts the operation. The first that strikes decides how it fails, and delays add up. */
  judge(operation: Operation, ...subjects: ReadonlyArray<string>): Verdict {
    let verdict = SPARED
    for (const rule of this.rules) {
      const subject = rule.operations.includes(operation) ? subjects.find((name) => covers(rule, name)) : undefined
      if (subject === undefined) continue
      if (++rule.matched !== (rule.nth ?? rule.matched) || this.random.next() >= (rule.chance ?? 1)) continue
      const { fault } = rule
      if (fault === "latency") verdict = { ...verdict, delayMillis: verdict.delayMillis + rule.delayMillis }
      else if (verdict.fault === undefined) verdict = { ...verdict, fault }
      else continue
      if (this.strikes.length < MAX_STRIKES) this.strikes.push({ fault, operation, subject })
    }
    return verdict
  }
}
