// Follows the recipes of docs/toolchains.md on the packed packages. PAL_EXHAUSTIVE=1 adds the pairings that CI has no time for.
import assert from "node:assert/strict"
import { mkdtempSync, readFileSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { basename, delimiter, dirname, join } from "node:path"
import { installedBy, readRecipes, writeFiles } from "../recipes.mjs"
import { env, root } from "../setup.mjs"
import { isExhaustive, needNode, nodeForEffect4, run } from "./tools.mjs"

const FOLLOW = join(root, "scripts/platforms/toolchains/follow.mjs")

/**
 * For each recipe, the Effects that CI runs it on, as the manual's table says. The longest come first. `others` are the
 * versions to try beside the recipe's own. With `byNpm` it has an installation of its own, outside the workspace.
 */
const RECIPES = {
  Next: { inCi: [4], isCommonJs: true, others: ["next@15"] },
  "Standalone output": { inCi: [], isCommonJs: true, others: ["next@15"], byNpm: true },
  webpack: { inCi: [4] },
  CommonJS: { inCi: [3, 4], isCommonJs: true, others: ["typescript@7"] },
  "Jest with CommonJS": { inCi: [4], isCommonJs: true },
  "Jest with ES modules": { inCi: [4] },
  Vitest: { inCi: [4], needsNode22: true },
  "Vite SSR": { inCi: [4] },
  tsup: { inCi: [4] },
  esbuild: { inCi: [3, 4] },
  tsx: { inCi: [4] },
  "Type stripping": { inCi: [4], needsNode22: true, others: ["node@24"] }
}

const listPairings = () =>
  Object.entries(RECIPES).flatMap(([title, { inCi, others = [], ...traits }]) =>
    (isExhaustive ? [3, 4] : inCi).flatMap((effect) =>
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

const install = (name, tool, cwd, ...flags) =>
  run(`Toolchains, installing ${name}`, tool, ["install", "--ignore-scripts", "--prefer-offline", ...flags], {
    cwd,
    env: environmentFor(nodeForEffect4())
  })

export const toolchains = {
  debian: [],
  prepare(tarballs, effect4Tarballs) {
    const recipes = readRecipes()
    assert.deepEqual(
      [...recipes.keys()].sort(),
      Object.keys(RECIPES).sort(),
      "Each recipe of the manual must be listed"
    )

    // Outside the checkout, so that no tool finds the checkout's own packages.
    const scratch = mkdtempSync(join(tmpdir(), "effect-pal-toolchains-"))
    process.once("exit", () => rmSync(scratch, { recursive: true, force: true }))

    // One installation serves every recipe, and yet each has only the tools that it names.
    const workspace = join(scratch, "workspace")
    writeFiles(workspace, { "package.json": "{}", "pnpm-workspace.yaml": 'packages: ["*"]' })

    const jobs = listPairings().map((pairing) => {
      const { byNpm, effect, name, other = "", title } = pairing
      const cwd = join(byNpm ? scratch : workspace, name.replace(/\W+/g, "-"))
      const node = nodeOf(pairing)
      writeProject(cwd, pairing, recipes.get(title), effect === 4 ? effect4Tarballs : tarballs)

      return async () => {
        const isInstalled = await (byNpm ? install(name, "npm", cwd, "--no-audit", "--no-fund") : installing)
        if (!isInstalled) return

        await run(`Toolchains, ${name}`, node, [FOLLOW, title, effect, other], { cwd, env: environmentFor(node) })
      }
    })
    // It begins now, or every lane would wait for it at the end.
    const installing = install("the workspace", "pnpm", workspace, "--no-frozen-lockfile")
    return jobs
  }
}
