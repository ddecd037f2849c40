// The tests of values, on the oldest and the newest Effect that each manifest allows. The registry is asked on each run.
import { copyFileSync, readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { PACKAGES, root } from "../setup.mjs"
import { makeEffect4Project, makeProject } from "./project.mjs"
import { isQuick, must, nodeForEffect4, run, withCompileCache } from "./tools.mjs"

const ends = async (name, range) => {
  const answer = await must("npm", ["view", "--prefer-online", "--json", `${name}@${range}`, "version"])
  const versions = [JSON.parse(answer)].flat().sort((left, right) => left.localeCompare(right, "en", { numeric: true }))
  return { oldest: `${name}@${versions[0]}`, newest: `${name}@${versions.at(-1)}` }
}

/** The two ends of each range that these packages have for one of Effect's, with `effect` first. */
const endsFor = (folders) => {
  const manifests = folders.map((name) => JSON.parse(readFileSync(join(root, "packages", name, "package.json"))))
  const ranges = manifests.flatMap((manifest) =>
    Object.entries({ ...manifest.peerDependencies, ...manifest.dependencies })
  )
  const theirs = new Map(ranges.filter(([name]) => /^(effect$|@effect\/)/.test(name)))
  const names = ["effect", ...[...theirs.keys()].filter((name) => name !== "effect")]
  return Promise.all(names.map((name) => ends(name, theirs.get(name))))
}

/**
 * Ages are mixed too. An upgrade of `effect` alone leaves the others where a lockfile had them, and npm installs the
 * newest of them beside an old `effect` with no more than a warning.
 */
const mixesOf = ([effect, ...others]) => {
  const mix = (own, theirs) => [effect[own], ...others.map((other) => other[theirs])].join(" ")
  const ofOneAge = new Set([mix("oldest", "oldest"), mix("newest", "newest")])
  const all = new Set([...ofOneAge, mix("newest", "oldest"), mix("oldest", "newest")])
  return [...all].map((names) => ({ names, isOfOneAge: ofOneAge.has(names) }))
}

const EFFECTS = [
  {
    folders: PACKAGES,
    tests: "packages/testkit",
    tools: ".",
    make: (name, ...rest) => makeProject(name, "linux-x64", ...rest)
  },
  { folders: ["effect-pal"], tests: "packages/effect-pal", tools: "packages/effect-pal", make: makeEffect4Project }
]

const CONFIG = "export default { test: { testTimeout: 120_000, server: { deps: { external: [/node_modules/] } } } }"
/** The lists of Effect's modules are kept for the locked version alone. A module that is new has its values refused. */
const TESTS = "^(?!.*accounted for)"
/** A mutex follows its holder from fiber to fiber, which also depends on how Effect works inside. */
const ON_EACH_VERSION = "^test: (Values|Mutex):|^node: Values: .*(Effect|class)"

const tryMix = async (effect, tarballs, { isOfOneAge, names }, index) => {
  const { make, tests, tools } = EFFECTS[effect]
  const peers = [...names.split(" "), ...(isOfOneAge ? [] : ["--force"])]
  const cwd = await make(`versions-${effect + 3}-${index}`, tarballs, peers)
  copyFileSync(join(root, tests, "test/effect-types.test.ts"), join(cwd, "effect-types.test.ts"))
  writeFileSync(join(cwd, "vitest.config.mjs"), CONFIG)
  const program = effect === 0 ? process.execPath : await nodeForEffect4()
  const node = (title, args, CASES) =>
    run(`${names}, ${title}`, program, args, { cwd, env: { ...withCompileCache, CASES } })

  await node("FileSystem", ["file-system.mjs"])
  if (!isOfOneAge) return
  await node("each of its types", [join(root, tools, "node_modules/vitest/vitest.mjs"), "run", "-t", TESTS])
  await node("values and mutexes", ["conformance.mjs", "test", ...(isQuick ? [] : ["node"])], ON_EACH_VERSION)
}

export const versions = {
  async prepare(...tarballs) {
    const ages = await Promise.all(EFFECTS.map(({ folders }) => endsFor(folders)))
    return ages.flatMap((each, effect) =>
      mixesOf(each).map((mix, index) => () => tryMix(effect, tarballs[effect], mix, index))
    )
  }
}
