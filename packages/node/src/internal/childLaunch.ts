/** The command line of a child process: how a parent writes it, and how the child reads it. */
import { CHILD_ARGUMENT, isChildProcess, type ProcessBoot } from "@effect-pal/core/backend/thread"
import type { Program } from "./entry.js"

/** The descriptors beyond the usual three, so that nothing that a task prints can be taken for a frame. */
export const Fd = { Down: 3, Up: 4, Tether: 5 } as const

export interface ChildData extends Program {
  readonly boot: ProcessBoot
}

/** Those that say what to run, or would take the parent's port. The files of `--env-file` are in the environment already. */
const PARENTS_OWN = /^(-e|-p|-pe|-i|--(eval|print|interactive|input-type|inspect|debug-port|watch|test|env-file)\b.*)$/s

/** Each goes with the values that follow it. */
const inheritedFlags = (flags: ReadonlyArray<string>): Array<string> =>
  flags.filter((_, index) => !PARENTS_OWN.test(flags.findLast((flag, at) => at <= index && flag[0] === "-") ?? ""))

/** V8's young generation is three of these, and does not count toward the old one's limit. */
const SEMI_SPACE_MIB = 4
/** Of the stack, what Node keeps from a thread's JavaScript too. */
const STACK_MARGIN_KIB = 192

const limitFlags = ({ heapLimitMiB, stackSizeMiB }: ProcessBoot["settings"]): Array<string> => [
  ...(heapLimitMiB ? [`--max-old-space-size=${heapLimitMiB}`, `--max-semi-space-size=${SEMI_SPACE_MIB}`] : []),
  ...(stackSizeMiB ? [`--stack-size=${stackSizeMiB * 1024 - STACK_MARGIN_KIB}`] : [])
]

/** The program's own arguments come last and as they are, since the system limits the length of each. */
export const argumentsFor = (
  entry: string,
  execArgv: ReadonlyArray<string> | undefined,
  data: ChildData
): Array<string> => [
  ...(execArgv ?? inheritedFlags(process.execArgv)),
  ...limitFlags(data.boot.settings),
  entry,
  CHILD_ARGUMENT,
  JSON.stringify({ ...data, argv: data.argv.slice(0, 2) }),
  ...data.argv.slice(2)
]

const takeData = (): ChildData => {
  const data: ChildData = JSON.parse(process.argv.splice(2, 2)[1])
  return { ...data, argv: [...data.argv, ...process.argv.slice(2)] }
}

/** Set if effect-pal started this process. A loader may give a task a second copy of this module, in which it is not. */
export const childData: ChildData | undefined =
  isChildProcess() && process.argv[2] === CHILD_ARGUMENT ? takeData() : undefined
