/** Decides which operations fail, from the rules and the seed. */
import { checkDuration } from "@effect-pal/core/backend/layers"
import { checkChoice, checkInteger, invalid } from "@effect-pal/core/backend/thread"
import type * as Duration from "effect/Duration"
import { mix, mixText, type Random } from "./Random.js"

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

/** Where a fault struck, in a form that stays the same when other subjects are used more, less or in another order. */
export interface Site {
  /** A hash of the rule, the operation, the subject and a position in it. */
  readonly series: number
  /** Which operation of that series, from 1. */
  readonly nth: number
}

export interface Hit extends Site {
  readonly strike: Strike
  /** Its rule has an `nth`, so it could not have struck sooner. */
  readonly isPinned: boolean
  /** Its rule has no `chance`. */
  readonly isCertain: boolean
}

/** What a run of `TestSeeds` asks of the faults of one of its simulations. */
export interface Script {
  readonly simulation: number
  /** If there are any, only these strike. */
  readonly sites: ReadonlyArray<Site> | undefined
  /** Where to write what struck. */
  readonly hits: Array<Hit>
}

export interface Armed extends Rule {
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

/** Strikes the operation at `point`, and none if that is 0. Throws `InvalidArgument`. */
export const armSweep = (rule: Rule, point: number): Armed => {
  for (const name of ["nth", "chance"] as const)
    if (rule?.[name] !== undefined) throw invalid(OPERATION, name, "left out of a sweep", rule[name])
  return { ...arm(rule), nth: point }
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

export const SPARED: Verdict = { fault: undefined, delayMillis: 0 }

/** What a timeline says struck an operation. */
export const faultOf = ({ delayMillis, fault }: Verdict): Fault | undefined =>
  fault ?? (delayMillis > 0 ? "latency" : undefined)

export class Faults {
  readonly strikes: Array<Strike> = []
  /** Each with a hash of its place among all that were added, and how many times it is in force. */
  private readonly rules = new Map<Armed, { readonly hash: number; uses: number }>()
  private added = 0
  /** How many operations each series has had. */
  private readonly counts = new Map<number, number>()
  private readonly planned: ReadonlySet<string> | undefined

  constructor(
    readonly random: Random,
    private readonly script: Script | undefined
  ) {
    this.planned = script?.sites && new Set(script.sites.map(({ nth, series }) => `${series} ${nth}`))
  }

  /** Throws `InvalidArgument`. Returns the way to remove the rule. */
  add(rule: Rule): () => void {
    checkInteger(OPERATION, "the number of rules", this.rules.size + 1, 1, MAX_RULES)
    return this.addArmed(arm(rule))
  }

  addArmed(rule: Armed): () => void {
    const entry = this.rules.get(rule) ?? { hash: mix(this.script?.simulation ?? 0, ++this.added), uses: 0 }
    this.rules.set(rule, entry)
    entry.uses++
    return () => {
      if (--entry.uses === 0) this.rules.delete(rule)
    }
  }

  get isEmpty(): boolean {
    return this.rules.size === 0
  }

  /**
   * Every matching rule counts the operation. The first that strikes decides how it fails, and delays add up.
   * `position` tells a transfer from the others on its file.
   */
  judge(operation: Operation, subjects: ReadonlyArray<string>, position?: number): Verdict {
    let verdict = SPARED
    for (const [rule, { hash }] of this.rules) {
      const subject = rule.operations.includes(operation) ? subjects.find((name) => covers(rule, name)) : undefined
      if (subject === undefined) continue

      // The chance is drawn under a plan too, so that what is drawn later stays the same.
      const isDue = ++rule.matched === (rule.nth ?? rule.matched) && this.random.next() < (rule.chance ?? 1)
      const site = this.script && this.nextSite(mixText(hash, `${operation} ${position} ${subject}`))
      const isPlanned = site && this.planned?.has(`${site.series} ${site.nth}`)
      if (!(isPlanned ?? isDue)) continue

      const { fault } = rule
      if (fault === "latency") verdict = { ...verdict, delayMillis: verdict.delayMillis + rule.delayMillis }
      else if (verdict.fault === undefined) verdict = { ...verdict, fault }
      else continue

      if (this.strikes.length === MAX_STRIKES) continue
      const strike = { fault, operation, subject }
      this.strikes.push(strike)
      if (site === undefined) continue
      this.script?.hits.push({
        ...site,
        strike,
        isPinned: rule.nth !== undefined,
        isCertain: rule.chance === undefined
      })
    }
    return verdict
  }

  private nextSite(series: number): Site {
    const nth = (this.counts.get(series) ?? 0) + 1
    this.counts.set(series, nth)
    return { series, nth }
  }
}
