// The translation for Effect 4 changes names, and nothing else.
import { readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { root } from "../../../test-support/process.js"
import { MEMBERS, MODULES } from "../../effect-pal/scripts/renames.mjs"
import { translate } from "../../effect-pal/scripts/translate.mjs"

const lines = (...texts) => texts.join("\n")
const EFFECT = 'import * as Effect from "effect/Effect"'
const NAMES = 'Effect.fork(a.currentContext), it.scoped(b.unsafePoll()) from "@effect-pal/core" "@effect/platform/Path"'

it.each([
  ["a string", `'${NAMES}'`],
  [
    "a string that is a module's name",
    'console.log("@effect/platform/Path", "@effect-pal/core", Promise.resolve("effect/TestClock"))'
  ],
  ["a template", `\`${NAMES} \${1} ${NAMES}\``],
  ["a regular expression", "/Effect.fork/"],
  ["a comment", `// ${NAMES}`],
  ["a doc comment", `/** {@link Effect.fork} ${NAMES} */ const documented = 1`],
  ["a parameter with a module's name", "const shadows = (Effect) => Effect.fork"],
  ["a variable with a module's name", "{ Effect.fork; const { Effect } = a }"],
  ["a property with a module's name", "a.Effect.fork"],
  ["another package's module", 'import * as Layer from "other/Layer"; Layer.scoped']
])("leaves %s alone", (_, text) => {
  expect(translate(lines(EFFECT, "Effect.fork;", text), { isTest: true })).toBe(
    lines(EFFECT, "Effect.forkChild;", text)
  )
})

it.each([
  [`\`Effect.fork \${Effect.fork}\``, `\`Effect.fork \${Effect.forkChild}\``],
  ["type Forks = typeof Effect.fork", "type Forks = typeof Effect.forkChild"],
  [
    "Effect.zipRight(Effect.yieldNow(), /* why */ a.currentContext)",
    "Effect.andThen(Effect.yieldNow, /* why */ a.context)"
  ],
  ['Effect.fork(a, "Effect.fork").unsafePoll()', '(Effect.forkChild(a, "Effect.fork").pollUnsafe() ?? null)'],
  ['import { Layer as L } from "effect"; L.scoped', 'import { Layer as L } from "effect"; L.effect'],
  ['export * from "@effect-pal/node/NodePal"', 'export * from "effect-pal/node/NodePal"'],
  [
    'import("@effect-pal/core"), import.meta.resolve("@effect/rpc/Rpc")',
    'import("effect-pal"), import.meta.resolve("effect/rpc/Rpc")'
  ],
  ['type Path = import("@effect/platform/Path").Path', 'type Path = import("effect/Path").Path']
])("translates %s", (from, to) => {
  expect(translate(lines(`${EFFECT};`, from), { isTest: true })).toBe(lines(`${EFFECT};`, to))
})

it("imports a module that the code comes to use, and drops one that it no longer does", () => {
  const latch = 'import * as Latch from "effect/Latch"'
  expect(translate(lines(EFFECT, "Effect.makeLatch() // Effect.void"))).toBe(
    lines(latch, "Latch.make() // Effect.void")
  )
  expect(translate(lines(EFFECT, "Effect.makeLatch({ Effect })"))).toBe(lines(latch, EFFECT, "Latch.make({ Effect })"))
  expect(() => translate(lines(EFFECT, "const make = (Latch) => Effect.makeLatch()"))).toThrow(/named Latch/)
})

it("no string or comment of the packages has a name that is wrong on Effect 4", () => {
  const members = Object.keys(MEMBERS).map((name) => `\\b${name.replace(/[.()]/g, "\\$&")}(?!\\w)`)
  const wrong = new RegExp(["@effect-pal/\\w+", ...Object.keys(MODULES), ...members].join("|"), "g")

  const found = ["core", "node", "native", "testkit"].flatMap((part) => {
    const folder = join(root, "packages", part, "src")
    return readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(".ts") && !/effect[34]/.test(name))
      .flatMap((name) =>
        (translate(readFileSync(join(folder, name), "utf8")).match(wrong) ?? []).map(
          (word) => `${part}/${name}: ${word}`
        )
      )
  })
  expect(found).toEqual([])
})
