// Follows the recipes of docs/toolchains.md on the packed packages. PAL_EXHAUSTIVE=1 runs every pairing.
// The variable CASES, a RegExp, picks pairings by name.
import assert from "node:assert/strict"
import { readFileSync } from "node:fs"
import { basename, delimiter, dirname, join } from "node:path"
import { installedBy, readRecipes, writeFiles } from "../recipes.mjs"
import { env, root } from "../setup.mjs"
import { isExhaustive, isQuick, needNode, nodeForEffect4, run, scratchFolder } from "./tools.mjs"

const FOLLOW = join(root, "scripts/platforms/toolchains/follow.mjs")

/**
 * For each recipe, the Effects that a release and that CI run it on, as the manual's table says. The longest come first. `others`
 * are the versions to try beside the recipe's own. With `byNpm` it has an installation of its own, outside the workspace.
 */
const RECIPES = {
  Next: { inRelease: [4], isCommonJs: true, others: ["next@15"] },
  "Standalone output": { inRelease: [], isCommonJs: true, others: ["next@15"], byNpm: true },
  webpack: { inRelease: [4], inCi: [4] },
  CommonJS: { inRelease: [3, 4], inCi: [3], isCommonJs: true, others: ["typescript@7"] },
  "Jest with CommonJS": { inRelease: [4], inCi: [4], isCommonJs: true },
  "Jest with ES modules": { inRelease: [4] },
  Vitest: { inRelease: [4], needsNode22: true },
  "Vite SSR": { inRelease: [4] },
  tsup: { inRelease: [4] },
  esbuild: { inRelease: [3, 4], inCi: [4] },
  tsx: { inRelease: [4] },
  "Type stripping": { inRelease: [4], needsNode22: true, others: ["node@24"] }
}

const effectsOf = ({ inCi = [], inRelease }) => {
  if (isExhaustive) return [3, 4]
  return isQuick ? inCi : inRelease
}

const listPairings = () =>
  Object.entries(RECIPES).flatMap(([title, { others = [], ...traits }]) =>
    effectsOf(traits).flatMap((effect) =>
      [undefined, ...(isExhaustive ? others : [])].map((other) => {
        const name = [title, `Effect ${effect}`, other].filter(Boolean).join(", ")
        return { ...traits, title, effect, other, name }
      })
    )
  )

const nodeOf = ({ effect, needsNode22, other }) => {
  if (other === "node@24") return needNode(`${process.platform}-${process.arch}`, 24)
  return effect === 4 || needsNode22 ? nodeForEffect4() : process.execPath
}

const environmentFor = (node) => ({
  ...env,
  PATH: [dirname(node), env.PATH].join(delimiter),
  NEXT_TELEMETRY_DISABLED: "1",
  NO_COLOR: "1",
  npm_config_loglevel: "error",
  npm_config_update_notifier: "false",
  // Otherwise npx would fetch a tool that a recipe forgot to install.
  npm_config_yes: "false"
})

const toEffect3 = (text) =>
  text
    .replaceAll("node_modules/effect-pal", "node_modules/@effect-pal/native")
    .replace(/"effect-pal\/(node|native|testkit)\b/g, '"@effect-pal/$1')
    .replaceAll('"effect-pal', '"@effect-pal/core')

const nameAndRange = (wanted) => {
  const [, name, range = "latest"] = /^(.[^@]*)(?:@(.*))?$/.exec(wanted)
  return [name, range]
}

/** What the manual tells a user of this Effect to install, with the tarballs in place of our packages. */
const libraryOf = (effect, tarballs) => {
  const page = readFileSync(join(root, effect === 4 ? "README.md" : "docs/effect-3.md"), "utf8")
  const ours = tarballs.map((path) => {
    const [, part] = /^effect-pal-([a-z]*)/.exec(basename(path))
    return [part === "" ? "effect-pal" : `@effect-pal/${part}`, `file:${path}`]
  })
  return Object.fromEntries([...installedBy(/^npm install (?!.*\.tgz).*/m.exec(page)).map(nameAndRange), ...ours])
}

const writeProject = (folder, { effect, isCommonJs, other }, { files, tools }, tarballs) => {
  const wanted = Object.fromEntries(tools.map(nameAndRange))
  const [otherName, otherRange] = other === undefined ? [] : nameAndRange(other)
  if (otherName in wanted) wanted[otherName] = otherRange

  const dependencies = { ...libraryOf(effect, tarballs), ...wanted }
  const texts = Object.entries(files).map(([name, text]) => [name, effect === 3 ? toEffect3(text) : text])
  writeFiles(folder, {
    ...Object.fromEntries(texts),
    "package.json": JSON.stringify({ type: isCommonJs ? undefined : "module", dependencies })
  })
}

const install = async (name, tool, cwd, ...flags) =>
  run(`Toolchains, installing ${name}`, tool, ["install", "--ignore-scripts", "--prefer-offline", ...flags], {
    cwd,
    env: environmentFor(await nodeForEffect4())
  })

export const toolchains = {
  async prepare(tarballs, effect4Tarballs) {
    const recipes = readRecipes()
    assert.deepEqual(
      [...recipes.keys()].sort(),
      Object.keys(RECIPES).sort(),
      "Each recipe of the manual must be listed"
    )

    const scratch = scratchFolder("toolchains")

    // One installation serves every recipe, and yet each has only the tools that it names.
    const workspace = join(scratch, "workspace")
    writeFiles(workspace, { "package.json": "{}", "pnpm-workspace.yaml": 'packages: ["*"]' })

    const wanted = new RegExp(process.env.CASES ?? "")
    const jobs = listPairings()
      .filter(({ name }) => wanted.test(name))
      .map((pairing) => {
        const { byNpm, effect, name, other = "", title } = pairing
        const cwd = join(byNpm ? scratch : workspace, name.replace(/\W+/g, "-"))
        writeProject(cwd, pairing, recipes.get(title), effect === 4 ? effect4Tarballs : tarballs)

        return async () => {
          if (byNpm && !(await install(name, "npm", cwd, "--no-audit", "--no-fund"))) return

          const node = await nodeOf(pairing)
          await run(`Toolchains, ${name}`, node, [FOLLOW, title, effect, other], { cwd, env: environmentFor(node) })
        }
      })
    return (await install("the workspace", "pnpm", workspace, "--no-frozen-lockfile")) ? jobs : []
  }
}
