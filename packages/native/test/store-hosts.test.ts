// The file store of both real layers, where the host is short of descriptors or cannot rename a folder.
import { promises, readdirSync, statSync } from "node:fs"
import { join } from "node:path"
import { KvStore } from "@effect-pal/core"
import { NativePal } from "@effect-pal/native"
import { NodePal } from "@effect-pal/node"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { describe, expect, it, onTestFinished, vi } from "vitest"
import { folderWith, start } from "../../../test-support/process.js"
import { quickProject } from "../../../test-support/quickProject.js"

const FEW_DESCRIPTORS = `
import { closeSync, openSync, readdirSync } from "node:fs"
import * as KvStore from "@effect-pal/core/KvStore"
import * as NativePal from "@effect-pal/native/NativePal"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"

const [family, folder] = process.argv.slice(2)
const held = []
const leaveSpare = (count) => {
  try {
    for (;;) held.push(openSync("/dev/null"))
  } catch {}
  for (const fd of held.splice(0, count)) closeSync(fd)
}
const keys = Array.from({ length: 40 }, (_, index) => "a " + (index % 8) + " " + index)
const forAll = (call) => Effect.forEach(keys, call, { concurrency: "unbounded" })

const results = await Effect.gen(function* () {
  const store = yield* KvStore.KvStore
  leaveSpare(3)
  yield* forAll((key) => store.set(key, "set"))

  leaveSpare(1)
  const modify = (key) => store.modify(key, (old) => Buffer.from(old) + " and modified")
  const [, lists] = yield* Effect.all([forAll(modify), forAll(() => store.list("a 0"))], { concurrency: 2 })
  const values = yield* forAll((key) => Effect.map(store.get(key), ({ value }) => String(Buffer.from(value))))

  leaveSpare(0)
  const codes = yield* forAll((key) => Effect.match(store.get(key), { onSuccess: String, onFailure: ({ code }) => code }))

  leaveSpare(1)
  yield* forAll((key) => key.startsWith("a 0") ? store.removeBelow("a 0") : store.remove(key))
  const left = [...(yield* store.list("*")), ...readdirSync(folder + "/lock")]
  leaveSpare(held.length)
  return [[...new Set(lists.map(({ length }) => length))], [...new Set(values)], [...new Set(codes)], left]
}).pipe(Effect.provide(KvStore.layerFile(folder)), Effect.provide({ NodePal, NativePal }[family].layer()), Effect.runPromise)
console.log(JSON.stringify(results))`

const cwd = await quickProject({ "main.js": FEW_DESCRIPTORS })

/** As overlayfs does in a lower layer. A real one would need privileges. */
const refuseToRenameFolders = () => {
  const { rename } = promises
  const refusal = Object.assign(new Error("EXDEV: cross-device link not permitted"), {
    code: "EXDEV",
    errno: -18,
    syscall: "rename"
  })
  const spy = vi
    .spyOn(promises, "rename")
    .mockImplementation(async (from, to) => (statSync(from).isDirectory() ? Promise.reject(refusal) : rename(from, to)))
  onTestFinished(() => spy.mockRestore())
  return spy
}

describe.each(Object.entries({ NodePal, NativePal }))("on %s", (family, { layer }) => {
  it("keys are removed from folders that cannot be renamed", async () => {
    const [folder, rename] = [folderWith(), refuseToRenameFolders()]
    const program = Effect.gen(function* () {
      const store = yield* KvStore.KvStore
      const keys = ["a", "a b", "a b c", `a ${"long".repeat(20)} d`, "z y"]
      yield* Effect.forEach(keys, (key) => store.set(key, ""), { concurrency: "unbounded" })
      return yield* Effect.forEach(["a", []], (key) => Effect.zipRight(store.removeBelow(key), store.list("*")))
    })

    const lists = await Effect.runPromise(Effect.provide(program, Layer.provide(KvStore.layerFile(folder), layer())))
    expect(lists).toEqual([["a", "z y"], []])
    expect(readdirSync(folder, { recursive: true }).sort()).toEqual(["effect-pal-store.json", "lock"])
    expect(rename).toHaveBeenCalledWith(join(folder, "keys"), expect.anything())
  })

  it("every call makes do with one spare descriptor, and with none it fails", async () => {
    const args = ["-c", 'ulimit -n 128 && exec "$@"', "sh", process.execPath, "main.js", family, folderWith()]
    const { stderr, stdout } = await start("/bin/sh", args, { cwd }).ended
    expect(stderr).toBe("")
    expect(JSON.parse(stdout)).toEqual([[5], ["set and modified"], ["EMFILE"], []])
  })
})
