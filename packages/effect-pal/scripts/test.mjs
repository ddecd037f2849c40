// Runs this package's tests, on a Node that is new enough for it. The arguments go to Vitest.
import { spawnSync } from "node:child_process"
import { join } from "node:path"
import { nodeForEffect4, withCompileCache } from "../../../scripts/platforms/tools.mjs"
import { home } from "./generate.mjs"
import { generateSharedTests } from "./sharedTests.mjs"

generateSharedTests()

const vitest = [join(home, "node_modules/vitest/vitest.mjs"), "run", "--maxWorkers=3", ...process.argv.slice(2)]
process.exitCode =
  spawnSync(await nodeForEffect4(), vitest, { cwd: home, env: withCompileCache, stdio: "inherit" }).status ?? 1
