// Checks the packed packages on other platforms and under sanitizers, and installs what that needs.
//   node scripts/platforms/check.mjs [wine] [effect4] [versions] [nodes] [runtimes] [toolchains] [arm64] [posix] [sanitizers]
// With no name it runs them all. It needs Debian on x64, and root if a package is missing. With --install, it only installs those.
import { availableParallelism } from "node:os"
import { parseArgs } from "node:util"
import { effect4 } from "./effect4.mjs"
import { arm64, nodes, posix } from "./linux.mjs"
import { pack } from "./project.mjs"
import { runtimes } from "./runtimes.mjs"
import { sanitizers } from "./sanitizers.mjs"
import { toolchains } from "./toolchains.mjs"
import { inParallel, needDebian } from "./tools.mjs"
import { versions } from "./versions.mjs"
import { wine } from "./wine.mjs"

// A check has the Debian packages that it needs, and `prepare`, which takes the tarballs for Effect 3 and for Effect 4 and
// gives its jobs. The longest jobs come first.
const CHECKS = { wine, effect4, runtimes, nodes, versions, sanitizers, posix, arm64, toolchains }

const { positionals, values } = parseArgs({ options: { install: { type: "boolean" } }, allowPositionals: true })
const names = positionals.length > 0 ? positionals : Object.keys(CHECKS)
const checks = names.map((name) => {
  if (Object.hasOwn(CHECKS, name)) return CHECKS[name]
  throw new Error(`There is no check "${name}". There are: ${Object.keys(CHECKS).join(", ")}`)
})

const started = Date.now()
needDebian(...checks.flatMap((check) => check.debian))
if (values.install) process.exit()
const tarballs = [pack(), pack(["effect-pal"])]

/** Preparing blocks this thread, and no job could start meanwhile. So it is all done beside the two longest. */
async function* jobs() {
  const waiting = []
  for (const [index, check] of checks.entries()) {
    const prepared = await check.prepare(...tarballs)
    if (index < 2) yield prepared.shift()
    waiting.push(...prepared)
  }
  yield* waiting
}

try {
  // One more than the processors, since a case spends some of its time waiting.
  await inParallel(availableParallelism() + 1, jobs())
} finally {
  for (const check of checks) check.finish?.()
}
const seconds = Math.round((Date.now() - started) / 1000)
console.log(`The platform checks ${process.exitCode ? "FAILED" : "passed"} in ${seconds} s.`)
