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
  "internal/mechanisms/sync/lock.ts": 'import "../transport/rings/Parker.js"\nimport "../scheduler/Scheduler.js"',
  "internal/mechanisms/transport/rings/Parker.ts": "Atomics.load(words, 0)",
  "internal/mechanisms/transport/rings/Ring.ts": 'import "./Parker.js"\nimport "../../worker/Loop.js"',
  "internal/mechanisms/scheduler/Executor.ts": "/** No Atomics. */",
  "internal/mechanisms/scheduler/Scheduler.ts": 'import "../transport/rings/Ring.js"',
  "internal/mechanisms/worker/Loop.ts": 'import "../scheduler/Executor.js"\nAtomics.wait(words, 0, 0)',
  "internal/services/pool/Pool.ts":
    'import "../../mechanisms/scheduler/Executor.js"\nimport "../../mechanisms/scheduler/Scheduler.js"',
  "internal/services/engine/service.ts": 'import "../../mechanisms/transport/rings/Ring.js"',
  "internal/effect3/twin.ts": "export const both = 1\nexport type Only = 3",
  "internal/effect4/twin.ts": "export const both = 1",
  "internal/effect4/single.ts": 'import "../services/aliased.js"'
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
    "effect4/single.ts imports services/aliased.ts, but the twins are below the services",
    'effect4/twin.ts lacks the export "type Only" of its twin',
    "loose.ts must be in one of: services, effect3, effect4, effect, mechanisms, backends",
    "mechanisms/direct.ts imports effect/Effect, which is not below it",
    "mechanisms/effect4/marks.ts imports effect/Effect, which is not below it",
    "mechanisms/middle.ts imports Public.ts, which is not below it",
    "mechanisms/scheduler/Scheduler.ts imports mechanisms/transport/rings/Ring.ts, but only the engine chooses a transport",
    "mechanisms/sync/lock.ts imports mechanisms/scheduler/Scheduler.ts, but of the mechanisms that run jobs, the others may use only the Parker",
    "mechanisms/transport/rings/Ring.ts imports mechanisms/worker/Loop.ts, but a transport is below the scheduler and the worker",
    "mechanisms/worker/Loop.ts imports mechanisms/scheduler/Executor.ts, but the scheduler and the worker meet only in the protocol",
    "mechanisms/worker/Loop.ts must work on any transport, but uses Atomics",
    "services/named.ts must import ../effect3/twin.js by its alias, which starts with #twin/",
    "services/pool/Pool.ts imports mechanisms/scheduler/Scheduler.ts, but a pool sees only an Executor",
    "services/ports.ts must import ../effect4/twin.js by its alias, which starts with #twin/"
  ])
})
