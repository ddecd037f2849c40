/** Which of the runtime's flags a child process gets. */
import type { ProcessBoot } from "@effect-pal/core/backend/thread"

/** Those that say what to run and how often, or would take the parent's port. What the last two did is inherited already. */
const PARENTS_OWN =
  /^(-e|-p|-pe|-i|--(eval|print|interactive|input-type|entry-url|snapshot-blob|inspect|debug-port|watch|hot|test|bench|env-file|cwd)\b.*)$/s

/** Each goes with the values that follow it. */
export const inheritedFlags = (flags: ReadonlyArray<string>): Array<string> =>
  flags.filter((_, index) => !PARENTS_OWN.test(flags.findLast((flag, at) => at <= index && flag[0] === "-") ?? ""))

/** Node splits `NODE_OPTIONS` at the spaces that are outside double quotes. */
const WORD = /(?:"(?:\\.|[^\\"])*"|[^ ])+/gs

export const inheritedOptions = (options: string | undefined): string | undefined =>
  options && inheritedFlags(options.match(WORD) ?? []).join(" ")

/** V8's young generation is three of these, and does not count toward the old one's limit. */
const SEMI_SPACE_MIB = 4
/** Of the stack, what Node keeps from a thread's JavaScript too. */
const STACK_MARGIN_KIB = 192

export const limitFlags = ({ heapLimitMiB, stackSizeMiB }: ProcessBoot["settings"]): Array<string> => [
  ...(heapLimitMiB ? [`--max-old-space-size=${heapLimitMiB}`, `--max-semi-space-size=${SEMI_SPACE_MIB}`] : []),
  ...(stackSizeMiB ? [`--stack-size=${stackSizeMiB * 1024 - STACK_MARGIN_KIB}`] : [])
]
