// INI files that are not Unicode, or not wholly.
import * as FileSystem from "@effect/platform/FileSystem"
import { Ini } from "@effect-pal/core"
import { TestPal } from "@effect-pal/testkit"
import * as Effect from "effect/Effect"
import * as Logger from "effect/Logger"
import { describe, expect, it } from "vitest"

/** Text, with bytes in hexadecimal between braces. */
const bytesOf = (text) =>
  Buffer.concat(text.split(/[{}]/).map((part, index) => Buffer.from(part, index % 2 === 0 ? "utf8" : "hex")))

/** Reads the file after the writes. */
const open = (contents, { writes = [], options } = {}) => {
  const warnings = []
  const logger = Logger.replace(
    Logger.defaultLogger,
    Logger.make(({ message }) => warnings.push(String(message)))
  )
  return Effect.gen(function* () {
    for (const [key, value] of writes) yield* Ini.writeString("/a.ini", "s", key, value, options)
    const bytes = Buffer.from(yield* (yield* FileSystem.FileSystem).readFile("/a.ini"))
    return { bytes, warnings, document: yield* Ini.read("/a.ini", options) }
  }).pipe(
    Effect.provide(TestPal.layer({ files: { "/a.ini": bytesOf(contents) } })),
    Effect.provide(logger),
    Effect.runPromise
  )
}

const SAVED = [
  ["windows-1251", "Москва", "{cceef1eae2e0}"],
  ["gbk", "中文", "{d6d0cec4}"],
  ["gbk", "是", "{cac7}"],
  ["big5", "我的文件", "{a7daaabaa4e5a5f3}"],
  ["shift_jis", "日本語の表", "{93fa967b8cea82cc955c}"],
  ["euc-kr", "서울", "{bcadbfef}"]
]

describe.each(SAVED)("a file in %s, with %s,", (encoding, text, saved) => {
  const file = `[s]\r\nname=${saved}\r\nport=80\r\n`

  it("reads right, with a warning that names the option", async () => {
    const { document, warnings } = await open(file)
    expect([document.encoding, document.getString("s", "name")]).toEqual([encoding, text])
    expect(warnings).toEqual([expect.stringMatching(/^\/a\.ini is not Unicode.*option `encoding`/)])
  })

  it("has no warning once the option is given", async () => {
    const { document, warnings } = await open(file, { options: { encoding } })
    expect([document.getString("s", "name"), warnings]).toEqual([text, []])
  })

  it("is written in that encoding, and keeps its other bytes", async () => {
    const writes = [
      ["port", "81"],
      ["copy", text]
    ]
    const { bytes, warnings } = await open(file, { writes })
    expect(bytes).toEqual(bytesOf(`[s]\r\nname=${saved}\r\nport=81\r\ncopy=${saved}\r\n`))
    expect(warnings[0]).toContain(`was written as ${encoding}`)
  })
})

it.each([
  ["too short to tell", "{c4e0}", "windows-1252"],
  ["Polish", "Za{bff3b3e6} g{ea9c}l{b9} ja{9ff1}", "windows-1250"]
])("a file that is %s reads as Windows-1252, with the warning", async (_, saved, offered) => {
  const { document, warnings } = await open(`[s]\nname=${saved}\n`)
  expect([document.encoding, warnings]).toEqual(["windows-1252", [expect.stringContaining(`such as "${offered}"`)]])
})

it.each([
  "Größe",
  "ÄÖÜäöüß",
  "àéèìòù",
  "¿Qué año?",
  "«Très bien», à l'été",
  "© São João",
  "Århus på Ærø",
  "20 °C, ½ µs"
])("a Western file with %s has no warning", async (text) => {
  const { document, warnings } = await open(`[s]\nname={${Buffer.from(text, "latin1").toString("hex")}}\n`)
  expect([document.encoding, document.getString("s", "name"), warnings]).toEqual(["windows-1252", text, []])
})

it("a code page that only comments are in has no warning", async () => {
  expect((await open("[s]\n; {cceef1eae2e0}\nport=80\n")).warnings).toEqual([])
})

it("a stray byte in UTF-8 is reported with its line, and a written U+FFFD is not", async () => {
  const { document, warnings } = await open("[s]\r\na=Zoë\r\nb=x{92}y\r\n")
  expect([document.encoding, document.damagedLines, document.getString("s", "b")]).toEqual(["utf-8", [3], "x\ufffdy"])
  expect(warnings).toEqual([expect.stringMatching(/not utf-8, on line 3,.*option `encoding`/)])

  const whole = await open("[s]\na=\ufffd\n")
  expect([whole.document.damagedLines, whole.warnings]).toEqual([[], []])
})

it("a write keeps the bytes of its own key, where a character has two forms", async () => {
  const options = { encoding: "shift_jis" }
  const { bytes } = await open("[s]\n{fa5b} = 1\n", { writes: [["∵", "2"]], options })
  expect(bytes).toEqual(bytesOf("[s]\n{fa5b} = 2\n"))
})

it("a write may remove the words that told the code page", async () => {
  const { bytes } = await open("[s]\na={cceef1eae2e020cceef1eae2e0}\nb={c4e0}\n", { writes: [["a", null]] })
  expect(bytes).toEqual(bytesOf("[s]\nb={c4e0}\n"))
})

it("a write is refused if the file would then be taken for another code page", async () => {
  await expect(open("[s]\na={e9}\n", { writes: [["a", "ÖÐÎÄ"]] })).rejects.toThrow(/would not read back.*`encoding`/)
})
