// INI files that are not UTF-8, or not wholly. Both sets of rules treat them alike.
import * as FileSystem from "@effect/platform/FileSystem"
import { Ini } from "@effect-pal/core"
import { TestPal } from "@effect-pal/testkit"
import * as Effect from "effect/Effect"
import { describe, expect, it } from "vitest"

/** Text, with bytes in hexadecimal between braces. */
const bytesOf = (text) =>
  Buffer.concat(text.split(/[{}]/).map((part, index) => Buffer.from(part, index % 2 === 0 ? "utf8" : "hex")))

const SAVED = [
  ["windows-1250", "Plzeň", "Plze{f2}"],
  ["windows-1251", "Москва", "{cceef1eae2e0}"],
  ["windows-1252", "5 € – Größe", "5 {80} {96} Gr{f6df}e"],
  ["gbk", "中文", "{d6d0cec4}"],
  ["big5", "我的文件", "{a7daaabaa4e5a5f3}"],
  ["shift_jis", "日本語の表", "{93fa967b8cea82cc955c}"],
  ["euc-kr", "서울", "{bcadbfef}"]
]

const notText = (line) => ({ _tag: "IniError", reason: "Encoding", line, message: expect.stringMatching(/`encoding`/) })

describe.each([undefined, "windows"])("with the rules %s,", (rules) => {
  /** Reads the file after the writes, or gives the error. */
  const open = (contents, { writes = [], encoding } = {}) =>
    Effect.gen(function* () {
      for (const [key, value] of writes) yield* Ini.writeString("/a.ini", "s", key, value, { encoding, rules })
      const bytes = Buffer.from(yield* (yield* FileSystem.FileSystem).readFile("/a.ini"))
      return { bytes, document: yield* Ini.read("/a.ini", { encoding, rules }) }
    }).pipe(Effect.merge, Effect.provide(TestPal.layer({ files: { "/a.ini": bytesOf(contents) } })), Effect.runPromise)

  describe.each(SAVED)("a file in %s, with %s,", (encoding, text, saved) => {
    const file = `[s]\r\nname=${saved}\r\nport=80\r\n`

    it("is neither read nor written without the option", async () => {
      expect(await open(file)).toMatchObject(notText(2))
      expect(await open(file, { writes: [["name", null]] })).toMatchObject(notText(2))
    })

    it("is read and written with it, and keeps its other bytes", async () => {
      const { bytes, document } = await open(file, { encoding, writes: Object.entries({ port: "81", copy: text }) })
      expect([document.encoding, document.getString("s", "name")]).toEqual([encoding, text])
      expect(bytes).toEqual(bytesOf(`[s]\r\nname=${saved}\r\nport=81\r\ncopy=${saved}\r\n`))
    })
  })

  it("comments that do not decode are listed and kept, and the file gets no second encoding", async () => {
    const file = "[s]\n; {cceef1eae2e0}\nport=80\n"
    const { bytes, document } = await open(file, { writes: [["port", "81"]] })
    expect([bytes, document.damagedLines]).toEqual([bytesOf(file.replace("80", "81")), [2]])
    expect(await open(file, { writes: [["city", "Москва"]] })).toMatchObject(notText(2))
  })

  it("a comment after a value may not decode, if the rules make it one", async () => {
    const result = await open("[s]\nk = 1 ; {e9}\n", { writes: [["k", "2"]] })
    expect(result).toMatchObject(rules === undefined ? { bytes: bytesOf("[s]\nk = 2 ; {e9}\n") } : notText(2))
  })

  it("a stray byte in UTF-8 is an error, and a written U+FFFD is not", async () => {
    expect(await open("[s]\r\na=Zoë\r\nb=x{92}y\r\n")).toMatchObject(notText(3))
    const { document } = await open("[s]\na=\ufffd\n")
    expect([document.damagedLines, document.getString("s", "a")]).toEqual([[], "\ufffd"])
  })

  it("UTF-16 with no mark needs the option, and a file of zeros is not empty", async () => {
    const little = Buffer.from(";\n[s]\nk=1", "utf16le")
    for (const [encoding, bytes] of Object.entries({ "utf-16le": little, "utf-16be": Buffer.from(little).swap16() })) {
      const file = `{${bytes.toString("hex")}}`
      expect(await open(file)).toMatchObject(notText(expect.any(Number)))
      expect((await open(file, { encoding })).document.getInt("s", "k")).toBe(1)
    }
    expect(await open("{00000000}")).toMatchObject(notText(1))
  })

  it("a write keeps the bytes of its own key, where a character has two forms", async () => {
    const { bytes } = await open("[s]\n{fa5b} = 1\n", { writes: [["∵", "2"]], encoding: "shift_jis" })
    expect(bytes).toEqual(bytesOf("[s]\n{fa5b} = 2\n"))
  })
})
