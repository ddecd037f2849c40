// Checks the packed packages as users install them, on other platforms and under sanitizers, and installs what that needs.
//   node scripts/platforms/check.mjs [--quick] [--install] [NAME...]
// With no name it runs them all, or with --quick those of CI. It needs Debian on x64, and root if a package is missing.
// With --install, it only installs those.
import { availableParallelism } from "node:os"
import { parseArgs } from "node:util"
import { git, tarballs } from "./installs.mjs"
import { arm64, effect4, nodes, posix } from "./linux.mjs"
import { pack } from "./project.mjs"
import { runtimes } from "./runtimes.mjs"
import { sanitizers } from "./sanitizers.mjs"
import { toolchains } from "./toolchains.mjs"
import { inParallel, isQuick, needDebian } from "./tools.mjs"
import { versions } from "./versions.mjs"
import { wine } from "./wine.mjs"

// A check has the Debian packages that it needs, and `prepare`, which takes the tarballs for Effect 3 and for Effect 4 and
// gives its jobs. The longest jobs come first.
const CHECKS = { wine, git, runtimes, tarballs, effect4, nodes, versions, sanitizers, posix, arm64, toolchains }

/** The kinds that have found a fault in the product. One that finds its first joins them. */
const IN_CI = ["wine", "runtimes", "tarballs", "effect4", "nodes", "versions", "toolchains"]

const options = { install: { type: "boolean" }, quick: { type: "boolean" } }
const { positionals, values } = parseArgs({ options, allowPositionals: true })
const usual = isQuick ? IN_CI : Object.keys(CHECKS)
const checks = (positionals.length > 0 ? positionals : usual).map((name) => {
  if (Object.hasOwn(CHECKS, name)) return CHECKS[name]
  throw new Error(`There is no check "${name}". There are: ${Object.keys(CHECKS).join(", ")}`)
})

const started = Date.now()
await needDebian(...checks.flatMap((check) => check.debian ?? []))
if (values.install) process.exit()
const packed = await pack()

/** One that throws fails the run, and the others go on. */
const reporting = (job) => async () => {
  try {
    return await job()
  } catch (error) {
    console.log(`== FAILED\n${error.stack}`)
    process.exitCode = 1
    return []
  }
}

// One more than the processors, since a case spends some of its time waiting.
const runAll = (jobs) => inParallel(availableParallelism() + 1, jobs.map(reporting))

const prepared = await runAll(checks.map((check) => () => check.prepare(...packed)))
await runAll(prepared.flat())
for (const check of checks) check.finish?.()

const seconds = Math.round((Date.now() - started) / 1000)
console.log(`The platform checks ${process.exitCode ? "FAILED" : "passed"} in ${seconds} s.`)
