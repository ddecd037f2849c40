import { setImmediate as nextTurn } from "node:timers/promises"
import * as FileSystem from "@effect/platform/FileSystem"
import { describe, expect, it } from "@effect/vitest"
import { Ini, Task, Threadpool } from "@effect-pal/core"
import { TestPal } from "@effect-pal/testkit"
import * as Config from "effect/Config"
import * as Effect from "effect/Effect"
import * as fc from "effect/FastCheck"
import * as HashMap from "effect/HashMap"
import * as Logger from "effect/Logger"
import * as Option from "effect/Option"

const quietly = Effect.provide(Logger.remove(Logger.defaultLogger))
const parse = (source, options?) => Effect.runSync(quietly(Ini.parse(source, options)))

/** The file after the writes, or the error of the one that failed. */
const written = (contents, ...writes) =>
  Effect.gen(function* () {
    for (const [section, key, value, options] of writes) yield* Ini.writeString("/a.ini", section, key, value, options)
    return Buffer.from(yield* (yield* FileSystem.FileSystem).readFile("/a.ini"))
  }).pipe(Effect.merge, quietly, Effect.provide(TestPal.layer({ files: { "/a.ini": contents } })), Effect.runPromise)

const ENCODINGS = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-8 with a mark": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16LE with a mark": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16BE with a mark": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "UTF-16LE": (text) => Buffer.from(text, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(text, "utf16le").swap16(),
  "Windows-1252": (text) => Buffer.from(text.replaceAll("€", "\x80"), "latin1")
}

describe("reading", () => {
  it.each([
    ["[Sec]\nKÉY=v", "sEC", "kéy", "v"],
    ["[ s ]\n\t k = v \t", " s", "k ", "v"],
    ['[s]\nk=" v "', "s", "k", " v "],
    ["[s]\nk=''v''", "s", "k", "'v'"],
    ["[s]\nk=\"v'", "s", "k", "\"v'"],
    ["[s]\n ;k=v", "s", ";k", undefined],
    ["[s]\nk=v;x", "s", "k", "v;x"],
    ["[s]\n#k=v", "s", "#k", "v"],
    ["[s]\nk=1\nK=2", "s", "k", "1"],
    ["[s]\n[S]\nk=2", "s", "k", undefined],
    ["[s]\nk", "s", "k", undefined],
    ["[s]\nk=", "s", "k", ""],
    ["[s]\nk=a=b", "s", "k", "a=b"],
    ["k=v\n[s]", "", "k", undefined],
    ["[s\nk=v", "s", "k", "v"],
    ["[a]b]\nk=v", "a", "k", "v"],
    ["[s]\nk=c:\\new\\\nj=1", "s", "k", "c:\\new\\"],
    ["[__proto__]\n__proto__=v", "__proto__", "__proto__", "v"],
    ["[s]\nsıra=1", "s", "sira", undefined],
    ["[s]", "s", "constructor", undefined]
  ])("%j gives for %j, %j: %j", (text, section, key, value) => {
    expect(parse(text).get(section, key)).toEqual(Option.fromNullable(value))
    expect(parse(text).getString(section, key, " else  ")).toBe(value ?? " else")
  })

  it("gives integers in signed 32 bits", () => {
    const cases = {
      "+1": 1,
      "-1": -1,
      "42A9": 42,
      "0x1F": 31,
      "010": 10,
      "4294967297": 1,
      "2147483648": -(2 ** 31),
      B42: 0,
      "-0": 0,
      '"5"': 5,
      "": 7
    }
    const found = Object.keys(cases).map((text) => parse(`[s]\nk=${text}`).getInt("s", "k", 7))
    expect([found, parse("").getInt("s", "k", 7)]).toEqual([Object.values(cases), 7])
  })

  it("lists sections, keys and lines", () => {
    const document = parse("x=0\n[B]\n;c\n\n k = 'v' \nbare\nK=2\n[a]\n[b]\nz=1")
    expect([document.sections, document.keys("b"), document.lines("b"), document.keys("none")]).toEqual([
      ["B", "a"],
      ["k"],
      ["k='v'", "bare", "K=2"],
      []
    ])
  })

  it("reads UTF-8 with a stray byte as UTF-8", () => {
    expect(parse(Buffer.concat([Buffer.from("[s]\nk=Zoë\n;"), Buffer.of(0x92)])).getString("s", "k")).toBe("Zoë")
  })

  it("takes a named encoding, unless there is a mark", () => {
    const bytes = Buffer.from("[s]\nk=\x93\xfa\x96\x7b", "latin1")
    expect(parse(bytes, { encoding: "shift_jis" }).getString("s", "k")).toBe("日本")
    expect(parse(Buffer.from("\ufeff[s]\nk=é"), { encoding: "shift_jis" }).getString("s", "k")).toBe("é")
    expect(Effect.runSync(Effect.flip(Ini.parse(bytes, { encoding: "klingon" })))._tag).toBe("InvalidArgument")
  })

  it("reads the largest files of the worst shapes", async () => {
    const size = 2 ** 24 - 8
    for (const filler of [" ", "9", "[", '"', "\r"]) {
      expect(parse(`[s]\nk=1${filler.repeat(size)}`).getInt("s", "k")).not.toBe(0)
      await nextTurn()
    }
  })

  it("never throws on arbitrary bytes", () => {
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from("[]=;\"'\r\n \0\xff\xfe", "latin1")))
    const property = fc.property(fc.array(byte, { maxLength: 200, size: "max" }), (bytes) => {
      const document = parse(Uint8Array.from(bytes))
      for (const section of document.sections) {
        for (const key of document.keys(section))
          expect([Option.isSome(document.get(section, key)), Number.isInteger(document.getInt(section, key))]).toEqual([
            true,
            true
          ])
      }
    })
    fc.assert(property, { seed: 1, numRuns: 3000 })
  })

  it("gives a boolean in any case, in a task too, and a string as typed", async () => {
    const provider = Ini.toConfigProvider(parse("[s]\na=On\nb=True\nc=NO"))
    const config = Config.nested(
      Config.all([...["a", "b", "c"].map((name) => Config.boolean(name)), Config.string("a")]),
      "s"
    )
    const inTask = Task.make(import.meta.url, "inTask", () => Effect.flatten(Effect.succeed(config)))
    const both = Effect.all([config, Effect.flatMap(Threadpool.Threadpool, (pool) => pool.run(inTask, undefined))])
    const found = both.pipe(Effect.withConfigProvider(provider), Effect.provide(TestPal.layer()))
    expect(await Effect.runPromise(found)).toEqual(Array(2).fill([true, true, false, "On"]))
  })

  it("is a ConfigProvider", () => {
    const provider = Ini.toConfigProvider(parse("[Server]\nPort=80\nhosts=a, b\n[server.limits]\nRead=1\nwrite=2"))
    const load = (config) => Effect.runSync(Effect.either(provider.load(Config.nested(config, "server"))))
    expect(load(Config.all([Config.port("port"), Config.array(Config.string(), "hosts")])).right).toEqual([
      80,
      ["a", "b"]
    ])
    expect(HashMap.toEntries(load(Config.hashMap(Config.integer(), "limits")).right).sort()).toEqual([
      ["Read", 1],
      ["write", 2]
    ])
    expect([load(Config.string("none")).left._op, load(Config.integer("hosts")).left._op]).toEqual([
      "MissingData",
      "InvalidData"
    ])
  })
})

describe("writing", () => {
  it.each([
    ["top\n[S]\n; c\n  Key = old \nj=1", ["s", "KEY", "new"], "top\n[S]\n; c\n  Key = new \nj=1"],
    ["[s]\nk='old'\nk=2\n", ["s", "k", "new"], "[s]\nk='new'\nk=2\n"],
    ["[s]\na = 1\n\n; of t\n[t]\n", ["s", "k", " v"], '[s]\na = 1\nk = " v"\n\n; of t\n[t]\n'],
    ["[s]\r\na=1", ["t", "k", '"v"'], '[s]\r\na=1\r\n[t]\r\nk=""v""'],
    ["[s]\nk=1\n;c\nK=2\n[s]\nk=3\n", ["s", "k", null], "[s]\n;c\n[s]\nk=3\n"],
    ["[s]\nk=1\nbare\n;c\n[t]\nk=2\n[S]\nk=3\n", ["s", undefined, undefined], ";c\n[t]\nk=2\n"]
  ])("%j, given %j, becomes %j", async (before, write, after) => {
    expect(String(await written(before, write))).toBe(after)
  })

  describe.each(Object.entries(ENCODINGS))("in %s", (_, encode) => {
    it.each(["\n", "\r\n", "\r"])(
      "with the line break %j, reads as a clean file and keeps its form",
      async (lineBreak) => {
        const file = (...lines) => encode(lines.join(lineBreak))
        const before = file("; é", "[Größe]", "preis = 5 €", "[b]", "k=1")
        expect([parse(before).getString("größe", "preis"), parse(before).getInt("b", "k")]).toEqual(["5 €", 1])
        const after = await written(before, ["größe", "preis", "6 €"], ["größe", "neu", "ü"], ["b", "j", "2"])
        expect(after).toEqual(file("; é", "[Größe]", "preis = 6 €", "neu = ü", "[b]", "k=1", "j=2"))
      }
    )
  })

  it("keeps bytes that it cannot decode, and writes a named encoding", async () => {
    const latin = (text) => Buffer.from(text, "latin1")
    expect(await written(latin("\xef\xbb\xbf;\xff\n[s]\n"), ["s", "k", "v"])).toEqual(
      latin("\xef\xbb\xbf;\xff\n[s]\nk=v\n")
    )
    expect(await written("[s]\n", ["s", "k", "日本", { encoding: "shift_jis" }])).toEqual(
      latin("[s]\nk=\x93\xfa\x96\x7b\n")
    )
  })

  it.each([
    ["s", "k", "a\nb=1"],
    ["s", "k", "a\r"],
    ["s", "k", "\ud800"],
    ["s", "k", "日"],
    ["s", "a=b", "v"],
    ["s", " [t", "v"],
    ["s", ";k", "v"],
    ["s", " ", "v"],
    ["a]b", "k", "v"],
    ["s", null, "v"],
    ["s", "k", 5]
  ])("refuses %j %j %j in a Windows-1252 file", async (...write) => {
    expect((await written(ENCODINGS["Windows-1252"]("[é]\n"), write))._tag).toBe("InvalidArgument")
  })

  it("gives back any value that it accepts, and changes no other", async () => {
    const unit = fc.oneof(
      { weight: 4, arbitrary: fc.constantFrom(..."aAbé€") },
      fc.constantFrom(..." \t\"'=;[]#\\\n日😀\ufeff\u2028")
    )
    const name = fc.string({ unit, maxLength: 2 })
    const write = fc.tuple(name, name, fc.option(fc.string({ unit, maxLength: 5 })))
    const start = fc.array(
      fc.oneof(
        name,
        name.map((text) => `[${text}]`),
        fc.tuple(name, name).map((pair) => pair.join("="))
      )
    )
    const contentsOf = (bytes) => {
      const document = parse(bytes)
      return new Map(
        document.sections.flatMap((section) =>
          document.keys(section).map((key) => [`${section}\n${key}`.toUpperCase(), document.getString(section, key)])
        )
      )
    }
    let accepted = 0
    const property = fc.asyncProperty(
      fc.constantFrom(...Object.values(ENCODINGS)),
      start,
      fc.array(write),
      async (encode, lines, writes) => {
        let bytes = encode(["[é]", "k=v", ...lines].join("\r\n"))
        for (const [section, key, value] of writes) {
          const [expected, after] = [contentsOf(bytes), await written(bytes, [section, key, value])]
          if (after._tag === "InvalidArgument") continue
          const id = [section, key].map((part) => part.replace(/^[ \t]+|[ \t]+$/g, "").toUpperCase()).join("\n")
          if (value === null) expected.delete(id)
          else expected.set(id, value)
          expect(contentsOf(after)).toEqual(expected)
          bytes = after
          accepted++
        }
      }
    )
    await fc.assert(
      property.afterEach(() => nextTurn()),
      { seed: 1, numRuns: 300, includeErrorInReport: true }
    )
    expect(accepted).toBeGreaterThan(500)
  })
})

it("the last character of UTF-8 in a file with a stray byte can be replaced", async () => {
  const withStray = (text) => Buffer.concat([Buffer.from(text), Buffer.from([0xe9, 10])])
  expect(await written(withStray("[s]\na=é\n;"), ["s", "a", "x"])).toEqual(withStray("[s]\na=x\n;"))
})
