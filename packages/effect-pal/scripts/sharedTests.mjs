// The tests of the four packages that run on Effect 4 as well, in the same translation as their source.
import { translateFolder } from "./generate.mjs"
import { mendImport } from "./translate.mjs"

/** The rest are about code that loads no Effect, or about Effect 3's own types, or are run by the platform checks. */
const SHARED = {
  native: /^(file-system|library)/,
  node: /^(fidelity|(changed-effect|conformance-script|long-lived|programs|sockets|start)\.test\.ts$|tasks\.ts$)/,
  testkit: /^(auto-clock|every-fault|findings|leaks|network|simulation)\./
}

/** What only tests use. */
const REWRITES = [
  [/\bit\.scoped\(/g, "it.effect("],
  [/\bit\.scopedLive\(/g, "it.live("],
  [/\bEffect\.async\(/g, "Effect.callback("],
  [/\bFiber\.interruptFork\((\w+)\)/g, "Effect.sync(() => $1.interruptUnsafe())"],
  [/\b(\w+)\.unsafePoll\(\)/g, "($1.pollUnsafe() ?? null)"],
  [/\.cause\.(error|defect)\b/g, ".cause.reasons[0].$1"],
  [/\bCause\.failures\(([\w.]+)\)/g, "$1.reasons.filter(Cause.isFailReason).map(({ error }) => error)"],
  [/\bChunk\.toArray\(/g, "Array.from("],
  [/\bLogger\.remove\(Logger\.defaultLogger\)/g, "Logger.layer([])"],
  [/\bEffect\.withConsole\((.*?\)), \{/g, "Effect.provideService($1, Console.Console, {"]
]

const finish = (source) => {
  const text = REWRITES.reduce((rest, [pattern, to]) => rest.replace(pattern, to), source)
  return mendImport(text, "Console")
}

export const generateSharedTests = () => {
  translateFolder("test-support", "generated/test-support", { isWanted: (name) => name.endsWith(".ts") })
  for (const [part, names] of Object.entries(SHARED)) {
    const isWanted = (name) => names.test(name)
    translateFolder(`packages/${part}/test`, `generated/packages/${part}/test`, { finish, isWanted })
  }
  translateFolder("examples/test", "generated/examples/test", { isWanted: (name) => name === "server.test.ts" })
}
