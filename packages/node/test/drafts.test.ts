// What a process that is killed in the middle of a write leaves in the folder, and who removes it.
import { once } from "node:events"
import * as fs from "node:fs"
import { join } from "node:path"
import * as Files from "@effect-pal/core/Files"
import * as Ini from "@effect-pal/core/Ini"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
import { expect, it, onTestFinished, vi } from "vitest"
import { folderWith, projectWith, start } from "../../../test-support/process.js"

/** It stops with its draft written, until it is sent a line. */
const WRITER = `
import { once } from "node:events"
import * as fs from "node:fs"
import * as Files from "@effect-pal/core/Files"
import * as Ini from "@effect-pal/core/Ini"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"

const { rename } = fs.promises
fs.promises.rename = async (from, to) => {
  console.log("written")
  await once(process.stdin, "data")
  return rename(from, to)
}
const path = process.argv[2]
const write = path.endsWith(".ini") ? Ini.writeString(path, "a", "b", "theirs") : Files.replace(path, "theirs")
await Effect.runPromise(Effect.provide(write, NodePal.layer()))`

const startWriter = async (path) => {
  const writer = start(process.execPath, ["main.js", path], { cwd: projectWith({ "main.js": WRITER }) })
  await once(writer.child.stdout, "data")
  return writer
}
const kill = ({ child, ended }) => child.kill("SIGKILL") && ended
const run = (effect) => Effect.runPromise(Effect.provide(effect, NodePal.layer()))
const draftsIn = (folder) => fs.readdirSync(folder).filter((name) => name.startsWith(".replacing-"))

it("a replacement removes the draft of a process that was killed, and not that of a live one", async () => {
  const folder = folderWith()
  const live = await startWriter(join(folder, "live"))
  const liveDrafts = draftsIn(folder)
  await kill(await startWriter(join(folder, "killed")))
  expect(draftsIn(folder)).toHaveLength(2)

  const listings = vi.spyOn(fs.promises, "readdir")
  onTestFinished(() => listings.mockRestore())
  await run(Files.replace(join(folder, "ours"), "ours"))
  expect(draftsIn(folder)).toEqual(liveDrafts)
  expect(listings.mock.calls.map(([path]) => path)).toEqual([join(folder, ".replacing")])

  live.child.stdin.end("\n")
  expect(await live.ended).toMatchObject({ code: 0, stderr: "" })
  expect(fs.readdirSync(folder).sort()).toEqual(["live", "ours"])
}, 30_000)

it("so it does for an earlier process that had its own id, and not for one on another machine", async () => {
  const folder = folderWith()
  const made = vi.spyOn(fs.promises, "mkdir")
  onTestFinished(() => made.mockRestore())
  await run(Files.replace(join(folder, "ours"), "ours"))
  const [, machine, pid] = /\.replacing\/(\w+)_(\d+)_\d+-/.exec(made.mock.calls.join()) ?? []

  const [earlier, remote] = ["e".repeat(12), "r".repeat(12)]
  for (const [maker, letters] of [
    [`${machine}_${pid}_1`, earlier],
    [`elsewhere_${pid}_1`, remote]
  ]) {
    fs.mkdirSync(join(folder, ".replacing", `${maker}-${letters}`), { recursive: true })
    fs.writeFileSync(join(folder, `.replacing-${letters}`), "")
  }
  await run(Files.replace(join(folder, "ours"), "ours"))
  expect(draftsIn(folder)).toEqual([`.replacing-${remote}`])
})

it("a replacement does without a note that it cannot make", async () => {
  const folder = folderWith({ ".replacing": "not a folder" })
  await run(Files.replace(join(folder, "ours"), "ours"))
  expect(fs.readdirSync(folder).sort()).toEqual([".replacing", "ours"])
})

it("a write to an INI file removes the draft of a process that was killed", async () => {
  const folder = folderWith()
  const path = join(folder, "app.ini")
  await kill(await startWriter(path))
  expect(fs.readdirSync(folder, { recursive: true }).filter((name) => name.endsWith("draft"))).toHaveLength(1)

  await run(Ini.writeString(path, "a", "b", "ours"))
  expect(fs.readdirSync(folder)).toEqual(["app.ini"])
}, 30_000)
