// Replacing files that have POSIX ACLs. Python sets and reads them, since Node cannot.
import childProcess from "node:child_process"
import fs from "node:fs"
import { syncBuiltinESMExports } from "node:module"
import { join } from "node:path"
import { Files, Ini } from "@effect-pal/core"
import { NativePal } from "@effect-pal/native"
import { NodePal } from "@effect-pal/node"
import * as Effect from "effect/Effect"
import * as Logger from "effect/Logger"
import { afterEach, expect, it, vi } from "vitest"
import { folderWith, start } from "../../../test-support/process.js"

const [OWNER, USER, GROUP, MASK, OTHERS] = [0x01, 0x02, 0x04, 0x10, 0x20]

/** An ACL as Linux stores it, in hexadecimal, with an entry for the user 1234. */
const aclOf = ({ group, mask, others, user }) => {
  const entries = [
    [OWNER, 6],
    [USER, user, 1234],
    [GROUP, group],
    [MASK, mask],
    [OTHERS, others]
  ]
  const words = entries.flatMap(([tag, rights, id = -1]) => [tag | (rights << 16), id])
  return Buffer.from(Int32Array.of(2, ...words).buffer).toString("hex")
}
const WIDE_MASK = aclOf({ user: 6, group: 0, mask: 6, others: 0 })
const DENYING = aclOf({ user: 0, group: 4, mask: 4, others: 4 })

const python = async (code, ...args) => {
  const { stderr, stdout } = await start("python3", ["-ISc", `import os, sys\n${code}`, ...args]).ended
  expect(stderr).toBe("")
  return stdout
}
const SET = `for path, acl in zip(sys.argv[1::2], sys.argv[2::2]):
  os.setxattr(path, "system.posix_acl_" + ("default" if os.path.isdir(path) else "access"), bytes.fromhex(acl))`
const GET = `name = "system.posix_acl_access"
for path in sys.argv[1:]: print(os.getxattr(path, name).hex() if name in os.listxattr(path) else "none")`
const setAcls = (...pairs) => python(SET, ...pairs.flat())
const aclsOf = async (...paths) => (await python(GET, ...paths)).trim().split("\n")
const modeOf = (path) => fs.statSync(path).mode & 0o7777

/** Makes files with these modes in a new folder, and gives their paths. */
const filesWith = (...modes) => {
  const folder = folderWith()
  return modes.map((mode, index) => {
    const path = join(folder, `-a "file"\n${index}`)
    fs.writeFileSync(path, "")
    fs.chmodSync(path, mode)
    return path
  })
}

const replace = (path) => Files.replace(path, "[s]\nk=v\n")
const writeIni = (path) => Ini.writeString(path, "s", "k", "v")

/** Writes all the files at once, and gives the warnings. */
const writeAll = async (paths, write = replace, family = NodePal) => {
  const warnings = []
  const logger = Logger.make(({ message }) => warnings.push(message[0]))
  await Effect.forEach(paths, write, { concurrency: "unbounded" }).pipe(
    Effect.provide(family.layer()),
    Effect.provide(Logger.replace(Logger.defaultLogger, logger)),
    Effect.runPromise
  )
  for (const path of paths) expect(fs.readFileSync(path, "utf8")).toBe("[s]\nk=v\n")
  return warnings
}

const failure = (code, errno) => Object.assign(new Error(code), { code, errno })

afterEach(() => {
  vi.restoreAllMocks()
  syncBuiltinESMExports()
})

it.each([
  ["Files.replace on the Node layer", replace, NodePal],
  ["Files.replace on the native layer", replace, NativePal],
  ["Ini.writeString", writeIni, NodePal]
])("%s keeps an ACL, and takes none from the folder", async (_, write, family) => {
  const paths = [...filesWith(0o600, 0o644, 0o664), ...filesWith(0o640, 0o600)]
  const [masked, denying, , belowDefault, both] = paths
  await setAcls([masked, WIDE_MASK], [denying, DENYING], [join(belowDefault, ".."), WIDE_MASK], [both, DENYING])

  expect(await writeAll(paths, write, family)).toEqual([])
  expect(await aclsOf(...paths)).toEqual([WIDE_MASK, DENYING, "none", "none", DENYING])
  expect(paths.map(modeOf)).toEqual([0o660, 0o644, 0o664, 0o640, 0o644])
})

it.each([
  ["Files.replace", replace],
  ["Ini.writeString", writeIni]
])("%s sees a new ACL of a file that it has just written", async (_, write) => {
  const [[path], [belowDefault]] = [filesWith(0o644), filesWith(0o644)]
  await writeAll([path, belowDefault], write)

  await setAcls([path, DENYING], [join(belowDefault, ".."), WIDE_MASK])
  await writeAll([path, belowDefault], (each) => Effect.zipRight(Ini.writeString(each, "s", "k", "other"), write(each)))
  expect(await aclsOf(path, belowDefault)).toEqual([DENYING, "none"])
})

/** Runs `change` once, in the next call of this function of `fs.promises` with a draft. */
const withDraftAt = (name, change) => {
  const original = fs.promises[name]
  let isDue = true
  vi.spyOn(fs.promises, name).mockImplementation(async (path, ...rest) => {
    await original(path, ...rest)
    if (!isDue || !path.includes(".replacing-")) return
    isDue = false
    await change()
  })
}

it.each([
  ["Node", NodePal],
  ["native", NativePal]
])("an ACL that is set while the draft is written is kept, on the %s layer", async (_, family) => {
  const [path] = filesWith(0o644)
  withDraftAt("chmod", () => setAcls([path, DENYING]))

  expect([await writeAll([path], replace, family), await aclsOf(path)]).toEqual([[], [DENYING]])
})

it("an ACL that is set before a replacement has returned is kept by the next", async () => {
  const [[path], [belowDefault]] = [filesWith(0o644), filesWith(0o644)]
  withDraftAt("rename", () => setAcls([path, DENYING]))
  for (const _ of [1, 2]) await writeAll([path])
  vi.restoreAllMocks()
  withDraftAt("rename", () => setAcls([join(belowDefault, ".."), WIDE_MASK]))
  for (const _ of [1, 2]) await writeAll([belowDefault])

  expect(await aclsOf(path, belowDefault)).toEqual([DENYING, "none"])
})

it("the native layer keeps an ACL, and a mode, where no process may be started", async () => {
  const paths = filesWith(0o644, 0o660)
  await setAcls([paths[0], DENYING])
  const spawn = vi.spyOn(childProcess, "spawn").mockImplementation(() => {
    throw failure("ERR_ACCESS_DENIED")
  })

  expect(await writeAll(paths, replace, NativePal)).toEqual([])
  spawn.mockRestore()
  expect([await aclsOf(...paths), paths.map(modeOf)]).toEqual([
    [DENYING, "none"],
    [0o644, 0o660]
  ])
})

it("a file whose group cannot be kept gives no group more than it had", async () => {
  const paths = filesWith(0o660, 0o664, 0o604, 0o644, 0o644)
  await setAcls([paths[4], DENYING])
  const { lstat } = fs.promises
  const inAnotherGroup = async (path) => Object.assign(await lstat(path), paths.includes(path) && { gid: 4321 })
  vi.spyOn(fs.promises, "lstat").mockImplementation(inAnotherGroup)
  vi.spyOn(fs.promises, "chown").mockRejectedValue(failure("EPERM", -1))

  const warnings = await writeAll(paths)
  expect(paths.map(modeOf)).toEqual([0o600, 0o644, 0o600, 0o644, 0o600])
  expect(warnings).toHaveLength(4)
  expect(warnings).toContain(`The mode of ${paths[0]} is now 0600 and not 0660, since its group could not be kept`)
})

it("a file whose owner cannot be kept says so, and no longer runs as anybody", async () => {
  const paths = filesWith(0o664, 0o4755)
  const { lstat } = fs.promises
  const ofAnother = async (path) => Object.assign(await lstat(path), paths.includes(path) && { uid: 4321 })
  vi.spyOn(fs.promises, "lstat").mockImplementation(ofAnother)
  vi.spyOn(fs.promises, "chown").mockRejectedValue(failure("EPERM", -1))

  expect((await writeAll(paths)).sort()).toEqual([
    `${paths[0]} now belongs to this process's user, since its owner could not be kept`,
    `The mode of ${paths[1]} is now 0755 and not 4755, since its owner could not be kept`
  ])
})

it("an ACL that cp does not copy leaves the file to its owner", async () => {
  const [path] = filesWith(0o644)
  await setAcls([path, DENYING])
  const { spawn } = childProcess
  vi.spyOn(childProcess, "spawn").mockImplementation((tool, ...rest) =>
    spawn(tool.endsWith("cp") ? "/bin/true" : tool, ...rest)
  )

  expect([(await writeAll([path])).length, modeOf(path)]).toEqual([1, 0o600])
})

it("a shortage of processes fails the call, and changes nothing", async () => {
  const [path] = filesWith(0o664)
  vi.spyOn(childProcess, "spawn").mockImplementation(() => {
    throw failure("EAGAIN", -11)
  })

  const error = await Effect.runPromise(Effect.provide(Effect.flip(replace(path)), NodePal.layer()))
  expect([error._tag, error.code, modeOf(path), fs.statSync(path).size]).toEqual(["FileError", "EAGAIN", 0o664, 0])
})

// This is last, since the thread may remember that it has no tools.
it.each([
  ["Files.replace", replace],
  ["Ini.writeString", writeIni]
])("where no ACL can be looked for, %s leaves the file to its owner, and says what to do", async (_, write) => {
  const paths = filesWith(0o600, 0o644, 0o755, 0o600)
  await setAcls([paths[0], WIDE_MASK], [paths[1], DENYING])
  const { existsSync } = fs
  vi.spyOn(fs, "existsSync").mockImplementation((path) => !/bin\/\w+$/.test(path) && existsSync(path))
  syncBuiltinESMExports()

  const warnings = await writeAll(paths, write)
  expect(paths.map(modeOf)).toEqual([0o600, 0o600, 0o700, 0o600])
  expect(warnings).toEqual(Array(3).fill(expect.stringMatching(/^The mode of .* install GNU coreutils/s)))
})
