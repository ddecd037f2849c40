// The lint rule for the floor plan must find each kind of fault.
import { join } from "node:path"
import { expect, it } from "vitest"
import { folderWith, node, root } from "../../../test-support/process.js"

const FILES = {
  "Public.ts": 'import * as Effect from "effect/Effect"',
  "internal/loose.ts": "",
  "internal/mechanisms/direct.ts": 'import type * as Effect from "effect/Effect"',
  "internal/mechanisms/indirect.ts": 'export * from "./middle.js"',
  "internal/mechanisms/middle.ts": 'const later = () => import("../../Public.js")',
  "internal/mechanisms/clean.ts": 'import type { Port } from "../backends/Port.js"',
  "internal/backends/Port.ts": "export interface Port {}",
  "internal/backends/code.ts": "export const code = 1",
  "internal/services/egg.ts": 'import type { Hen } from "./hen.js"',
  "internal/services/hen.ts": 'import { egg } from "./egg.js"',
  "internal/services/ports.ts": 'import { both } from "../effect4/twin.js"',
  "internal/services/named.ts": 'import { both } from "../effect3/twin.js"',
  "internal/services/aliased.ts": 'import { both } from "#twin/twin.js"',
  "internal/mechanisms/marked.ts": 'import "#twin/base/marks.js"',
  "internal/mechanisms/effect3/marks.ts": "",
  "internal/mechanisms/effect4/marks.ts": 'import "effect/Effect"',
  "internal/effect3/twin.ts": "export const both = 1\nexport type Only = 3",
  "internal/effect4/twin.ts": "export const both = 1",
  "internal/effect4/single.ts": ""
}

const IMPORTS = { "#twin/*": "./dist/internal/effect3/*", "#twin/base/*": "./dist/internal/mechanisms/effect3/*" }

it("names each file that breaks the floor plan, and no other", async () => {
  const files = Object.entries(FILES).map(([name, text]) => [`packages/core/src/${name}`, text])
  files.push(["packages/core/package.json", JSON.stringify({ imports: IMPORTS })])
  const { code, stderr } = await node(root, join("scripts", "check-layout.mjs"), folderWith(Object.fromEntries(files)))
  const faults = stderr
    .replace(/packages\/core\/src\/(internal\/)?|\n (?= )/g, "")
    .trim()
    .split("\n")

  expect(code).toBe(1)
  expect(faults.sort()).toEqual([
    "The names of backends/Port.ts and services/ports.ts differ only by case or a plural",
    "These import each other in a circle: services/egg.ts -> services/hen.ts -> services/egg.ts",
    "This must not reach Effect: mechanisms/direct.ts -> effect/Effect",
    "This must not reach Effect: mechanisms/effect4/marks.ts -> effect/Effect",
    "This must not reach Effect: mechanisms/indirect.ts -> mechanisms/middle.ts -> Public.ts -> effect/Effect",
    "This must not reach Effect: mechanisms/marked.ts -> mechanisms/effect4/marks.ts -> effect/Effect",
    "This must not reach Effect: mechanisms/middle.ts -> Public.ts -> effect/Effect",
    "backends/code.ts must have only types",
    "effect4/single.ts has no twin at effect3/single.ts",
    'effect4/twin.ts lacks the export "type Only" of its twin',
    "loose.ts must be in one of: services, effect3, effect4, mechanisms, backends",
    "mechanisms/direct.ts imports effect/Effect, which is not below it",
    "mechanisms/effect4/marks.ts imports effect/Effect, which is not below it",
    "mechanisms/middle.ts imports Public.ts, which is not below it",
    "services/named.ts must import ../effect3/twin.js by its alias, which starts with #twin/",
    "services/ports.ts must import ../effect4/twin.js by its alias, which starts with #twin/"
  ])
})
