// Installs the packages in empty folders outside the checkout, and there type-checks and runs the manual's first example:
// from packed tarballs with npm, and from a git URL of the last commit with pnpm. Then it tries them where they cannot run.
import assert from "node:assert/strict"
import { cpSync, readFileSync, writeFileSync } from "node:fs"
import { basename, delimiter, dirname, join } from "node:path"
import { pathToFileURL } from "node:url"
import { env, PACKAGES, root } from "../setup.mjs"
import { isQuick, must, needNode, nodeForEffect4, scratchFolder } from "./tools.mjs"

const read = (...path) => readFileSync(join(...path), "utf8")

/** `effect-pal` and the four packages: the page that says what to install, and the Node of each. */
const EFFECT_4 = { name: "effect-4", page: "README.md", node: await nodeForEffect4() }
const EFFECT_3 = { name: "effect-3", page: "docs/effect-3.md", node: process.execPath }

const isOurs = (name) => /^@?effect-pal/.test(name)
const folderOf = (name) => name.split("/").at(-1)

const run = ({ node }, cwd, command, ...args) =>
  must(command, args, { cwd, env: { ...env, PATH: [dirname(node), env.PATH].join(delimiter) } })

/** What the page tells a user to install. */
const wantedBy = ({ page }) =>
  /^npm install (?!.*\.tgz)(.*)$/m.exec(read(root, page))[1].replace(/ +#.*/, "").split(" ")

const tryExample = async (target, source, manifest, install) => {
  const folder = scratchFolder(`${target.name}-${source}`)
  writeFileSync(join(folder, "package.json"), JSON.stringify({ type: "module", ...manifest }))
  const others = wantedBy(target).filter((name) => !isOurs(name))
  await run(target, folder, ...install, ...others, "typescript@5.9", `@types/node@${target === EFFECT_4 ? 22 : 20}`)

  const toEffect3 = (code) =>
    code.replace('"effect-pal"', '"@effect-pal/core"').replace('"effect-pal/', '"@effect-pal/')
  for (const [, code, file] of read(root, "README.md").matchAll(/```ts\n(\/\/ (\S+\.ts).*?)```/gs))
    writeFileSync(join(folder, file), target === EFFECT_4 ? code : toEffect3(code))
  writeFileSync(join(folder, "access.log"), '"GET /" 500 0\n"GET /" 200 500 "-"\n"GET /a" 500 0\n')
  // To install from git is slow, so there the testkit of Effect 3 is left out.
  const programs = source === "git" ? ["main.ts"] : ["main.ts", "test.ts"]
  const flags = ["--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2022"]
  await run(target, folder, "node", "node_modules/typescript/bin/tsc", ...flags, ...programs)

  if (source !== "git") await run(target, folder, "node", "test.js")
  const main = read(folder, "main.js")
  for (const family of ["Best", "Native", "Node"]) {
    const text = main.replaceAll("BestPal", `${family}Pal`).replace("/native", family === "Node" ? "/node" : "/native")
    writeFileSync(join(folder, "main.js"), text)
    assert.equal(await run(target, folder, "node", "main.js"), "2 errors\n")
  }
  console.log(`The README's example works on ${target.name}, installed from ${source}.`)
  return folder
}

/** The packages are ES modules. TypeScript's node10 resolution has no "imports", and skips an import that names nothing. */
const isExpected = ({ moduleSpecifier, resolutionKind, resolutionOption }) =>
  ["node10", "node16-cjs"].includes(resolutionKind) ||
  (resolutionOption === "node10" && /[#/]requirements$/.test(moduleSpecifier))

const lint = async (tarball) => {
  await run(EFFECT_3, root, "pnpm", "exec", "publint", "--strict", tarball)
  // Its exit code counts the expected problems too, and it would cut its output to a pipe short.
  const report = `${tarball}.json`
  const command = 'pnpm exec attw --format json --no-definitely-typed "$0" > "$1"; test -s "$1"'
  await run(EFFECT_3, root, "sh", "-c", command, tarball, report)
  const { problems, types } = JSON.parse(read(report)).analysis
  assert.deepEqual([types.kind, problems.filter((problem) => !isExpected(problem))], ["included", []])
  console.log(`The manifest and the types of ${basename(tarball)} are in order.`)
}

const evaluate = (target, folder, code) => run(target, folder, "node", "--input-type=module", "-e", code)

const fromTarballs = (target, paths) =>
  tryExample(target, "tarballs", {}, ["npm", "install", "--ignore-scripts", "--no-audit", "--no-fund", ...paths])

const fromGit = async (target) => {
  const ours = wantedBy(target).filter(isOurs)
  const urlOf = (name, commit = "") => `git+${pathToFileURL(root)}#${commit}path:packages/${folderOf(name)}`
  // pnpm builds a package from git only if it is allowed to for that very commit.
  const commit = (await run(target, root, "git", "rev-parse", "HEAD")).trim()
  const onlyBuiltDependencies = ours.map((name) => `${name}@${urlOf(name, `${commit}&`)}`)
  await tryExample(target, "git", { pnpm: { onlyBuiltDependencies } }, [
    "pnpm",
    "add",
    ...ours.map((name) => urlOf(name))
  ])
}

/** Nothing that effect-pal brings has an install script, and it can call C all the same. */
const checkSelfContained = async (folder) => {
  const installed = Object.entries(JSON.parse(read(folder, "package-lock.json")).packages)
  assert.deepEqual(
    installed.flatMap(([name, { hasInstallScript }]) => (hasInstallScript ? [name] : [])),
    []
  )

  const callsC = `
    import { Effect } from "effect"
    import { SharedLibrary } from "effect-pal"
    import { NativePal } from "effect-pal/native"
    import "effect-pal/testkit"
    await Effect.gen(function* () {
      const libc = yield* (yield* SharedLibrary.SharedLibrary).load("libc.so.6")
      const abs = yield* libc.function("abs", { parameters: ["int32"], result: "int32" })
      console.log(String(yield* abs.call(-7)))
    }).pipe(Effect.scoped, Effect.provide(NativePal.layer()), Effect.runPromise)`
  assert.equal(await evaluate(EFFECT_4, folder, callsC), "7\n")
}

/** As after an install that was forced, or that only warned. */
const checkAdvice = async (on3, on4) => {
  cpSync(join(on4, "node_modules/effect-pal"), join(on3, "node_modules/effect-pal"), { recursive: true })
  cpSync(join(on3, "node_modules/@effect-pal"), join(on4, "node_modules/@effect-pal"), { recursive: true })
  const [node18, node20] = await Promise.all(
    [18, 20].map((major) => needNode(`${process.platform}-${process.arch}`, major))
  )
  const fails = (node, folder, name, advice) =>
    assert.rejects(
      evaluate({ node }, folder, `import "${name}"`),
      ({ message }) => advice.test(message) || assert.fail(message)
    )

  for (const name of PACKAGES.map((folder) => `@effect-pal/${folder}`)) {
    await fails(EFFECT_4.node, on4, name, /needs-effect-3--with-effect-4-install-effect-pal/)
    await fails(node18, on3, name, /needs Node 20\.18 or later, and this is Node 18/)
  }
  for (const name of ["effect-pal", "effect-pal/node", "effect-pal/native", "effect-pal/testkit"]) {
    await fails(EFFECT_4.node, on3, name, /needs-effect-4--with-effect-3-install-@effect-pal-core/)
    await fails(node20, on4, name, /needs Node 22\.19 or later, and this is Node 20/)
  }
  console.log("On the wrong Effect or too old a Node, each package says what to install.")
}

export const tarballs = {
  prepare(tarballs3, tarballs4) {
    const use = async () => {
      const [on3, on4] = [await fromTarballs(EFFECT_3, tarballs3), await fromTarballs(EFFECT_4, tarballs4)]
      await checkSelfContained(on4)
      await checkAdvice(on3, on4)
    }
    return [use, ...(isQuick ? [] : [...tarballs3, ...tarballs4].map((tarball) => () => lint(tarball)))]
  }
}

export const git = { prepare: () => [EFFECT_3, EFFECT_4].map((target) => () => fromGit(target)) }
