import { setImmediate as nextTurn } from "node:timers/promises"
import * as FileSystem from "@effect/platform/FileSystem"
import { describe, expect, it } from "@effect/vitest"
import { Ini, Task, Threadpool } from "@effect-pal/core"
import { TestPal } from "@effect-pal/testkit"
import * as Config from "effect/Config"
import * as Effect from "effect/Effect"
import * as fc from "effect/FastCheck"
import * as HashMap from "effect/HashMap"
import * as Option from "effect/Option"

const WINDOWS = { rules: "windows" }

const parse = (source, options?) => Effect.runSync(Ini.parse(source, options))
const refusalOf = (source) => Effect.runSync(Effect.flip(Ini.parse(source)))

/** The file after the writes, or the error of the one that failed. */
const written = (contents, ...writes) =>
  Effect.gen(function* () {
    for (const [section, key, value, options] of writes) yield* Ini.writeString("/a.ini", section, key, value, options)
    return Buffer.from(yield* (yield* FileSystem.FileSystem).readFile("/a.ini"))
  }).pipe(Effect.merge, Effect.provide(TestPal.layer({ files: { "/a.ini": contents } })), Effect.runPromise)

/** How to save a file, and the option `encoding` that it then needs. */
const ENCODINGS = {
  "UTF-8": [(text) => Buffer.from(text)],
  "UTF-8 with a mark": [(text) => Buffer.from(`\ufeff${text}`)],
  "UTF-16LE with a mark": [(text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  "UTF-16BE with a mark": [(text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
  "UTF-16LE": [(text) => Buffer.from(text, "utf16le"), "utf-16le"],
  "UTF-16BE": [(text) => Buffer.from(text, "utf16le").swap16(), "utf-16be"],
  "Windows-1252": [(text) => Buffer.from(text.replaceAll("€", "\x80"), "latin1"), "windows-1252"]
}

describe("reading by the default rules", () => {
  it.each([
    ["K=v", "v"],
    ["\u3000k\u200b\u00a0=\u202av\u00a0", "v"],
    ["k=", ""],
    ["k = ; none", ""],
    ["k", ""],
    ["k # a flag: on", ""],
    ["k=a=b", "a=b"],
    ["k: http://h/?a=b", "http://h/?a=b"],
    ["k:8080", "8080"],
    ["k:j=v", undefined],
    ["#k=v\n;k=v", undefined],
    ["k=a;b\t; c", "a;b"],
    ["k = #fff #000", "#fff #000"],
    ['k = " a ; b # c " ; d', " a ; b # c "],
    ["k = 'v' # c", "v"],
    ['k = echo "a ; b" ; c', 'echo "a ; b"'],
    ["k = O'Brien ; it's he", "O'Brien"],
    ["k = 'O'Brien ; x'", "O'Brien ; x"],
    ['k = 5" ; or 6"', '5"'],
    ['k = "a.exe" "%1"', '"a.exe" "%1"'],
    ['k = "c:\\new\\" ; c\nj=1', "c:\\new\\"],
    ["k=v\nK = 'v'", "v"],
    ["j=1\n[t]\n[ S ] # again\nk=v", "v"],
    ["j=1\n  k=v", "v"],
    ["k =\n  a>=1 ; c\n  # c\n\n  b==2\n  Topic :: X\n  py: run --x=1\nj=1", "a>=1\n\nb==2\nTopic :: X\npy: run --x=1"],
    ["k = a,\n\tb", "a,\nb"]
  ])("%j gives %j", (lines, value) => {
    const document = parse(`[s]\n${lines}`)
    expect(document.get("s", "k")).toEqual(Option.fromNullable(value))
    expect(document.getString("s", "k", " else ")).toBe(value ?? " else ")
  })

  it("finds a name however its accents and spaces are stored", () => {
    expect(parse("[Gro\u0308ße]\nmax\u00a0size=1").getInt("größe", "max size")).toBe(1)
  })

  it.each([
    "[t",
    "  [t",
    "[t]x]",
    "[t] k=v",
    "[[t]",
    "t]",
    "port 80",
    "port＝80",
    "=v",
    "!include other.cnf",
    'two lines"'
  ])("refuses a file with the line %j, and names it", (line) => {
    const error = refusalOf(`[s]\r\nj=1\r\n${line}\r\nk=v`)
    expect(error).toMatchObject({ _tag: "IniError", reason: "Syntax", line: 3 })
    expect(error.message).toMatch(/line 3 .*rules: "windows"/)
  })

  it.each([
    ['k = "v ; c', /not closed/],
    ["k = \"v'", /not closed/],
    ["k = v # c", /has " # "/],
    ["k = ;", /lone ";"/],
    ["k =\n  j = 1", /line 3, which is indented/],
    ["k = a\n  b\n  [t]", /line 4, which is indented/],
    ["k = 1\n[S]\nK = 2", /differs from that on line 4/]
  ])("does not choose a meaning for %j, and still gives the other keys", (lines, cause) => {
    const document = parse(`[s]\n${lines}\n[u]\nk=1`)
    const error = expect.objectContaining({
      reason: "Ambiguous",
      line: 2,
      key: "k",
      message: expect.stringMatching(cause)
    })
    for (const method of ["get", "getString", "getInt"]) expect(() => document[method]("s", "k")).toThrow(error)
    expect([document.keys("s")[0], document.getInt("u", "k")]).toEqual(["k", 1])
  })

  it("gives an integer that is whole and exact, or an error", () => {
    const getInt = (rest) => parse(`k${rest}`).getInt("", "k", 7)
    const texts = ["+1", "-0x1F", "010", "-0", '" 5 "', "9007199254740991"]
    expect(texts.map((text) => getInt(`=${text}`))).toEqual([1, -31, 10, 0, 5, 2 ** 53 - 1])
    for (const rest of [
      "=",
      "=42A9",
      "=16M",
      "=1.5",
      "=1e3",
      "=1,000",
      "=0x",
      "=-",
      "=９",
      "=9007199254740993",
      "=1\n 2",
      ""
    ])
      expect(() => getInt(rest)).toThrow(expect.objectContaining({ reason: "NotAnInteger" }))
  })

  it("lists sections, keys and lines", () => {
    const document = parse("x=0\n[B]\n#c\n\n k = 'v' ; c\nbare ; c\nK=2\n[a]\n[b]\nz: 1")
    expect([document.sections, document.keys("b"), document.lines("b"), parse("[s]").sections]).toEqual([
      ["", "B", "a"],
      ["k", "bare", "z"],
      ["k='v'", "bare", "K=2", "z:1"],
      ["s"]
    ])
  })

  it("reads long lines and values of the worst shapes", async () => {
    for (const filler of [" 'a", " #", ": ", "\u00a0", "\n a", "\nk=1"]) {
      expect(parse(`k=1${filler.repeat(200_000)}\nj${filler.repeat(200_000)}j=1`).keys("")[0]).toBe("k")
      await nextTurn()
    }
  })

  it("gives a Config the keys above the first section, and no default for what is unclear", () => {
    const provider = Ini.toConfigProvider(parse("port=80\nx[0]=a\nk=1\nk=2\nnone=\nbig=9007199254740993\nflag"))
    const load = (config) => Effect.runSync(Effect.merge(provider.load(Config.withDefault(config, "default"))))
    expect([Config.integer("port"), Config.string("x[0]"), Config.string("j")].map(load)).toEqual([80, "a", "default"])
    expect(load(Config.string("k"))).toMatchObject({ path: ["k"], message: expect.stringMatching(/line 3 .* line 4/) })
    for (const config of [Config.integer("none"), Config.number("none"), Config.integer("big"), Config.boolean("flag")])
      expect(load(config)._op).toBe("InvalidData")
  })
})

describe("reading by Windows' rules", () => {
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
    expect(parse(text, WINDOWS).get(section, key)).toEqual(Option.fromNullable(value))
    expect(parse(text, WINDOWS).getString(section, key, " else  ")).toBe(value ?? " else")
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
    const found = Object.keys(cases).map((text) => parse(`[s]\nk=${text}`, WINDOWS).getInt("s", "k", 7))
    expect([found, parse("", WINDOWS).getInt("s", "k", 7)]).toEqual([Object.values(cases), 7])
  })

  it("lists sections, keys and lines", () => {
    const document = parse("x=0\n[B]\n;c\n\n k = 'v' \nbare\nK=2\n[a]\n[b]\nz=1", WINDOWS)
    expect([document.sections, document.keys("b"), document.lines("b"), document.keys("none")]).toEqual([
      ["B", "a"],
      ["k"],
      ["k='v'", "bare", "K=2"],
      []
    ])
  })
})

describe("reading", () => {
  it("takes a named encoding, unless there is a mark", () => {
    const bytes = Buffer.from("[s]\nk=\x93\xfa\x96\x7b", "latin1")
    expect(parse(bytes, { encoding: "shift_jis" }).getString("s", "k")).toBe("日本")
    expect(parse(Buffer.from("\ufeff[s]\nk=é"), { encoding: "shift_jis" }).getString("s", "k")).toBe("é")
    expect(Effect.runSync(Effect.flip(Ini.parse(bytes, { encoding: "klingon" })))._tag).toBe("InvalidArgument")
  })

  it("reads the largest files of the worst shapes", async () => {
    const size = 2 ** 24 - 8
    for (const filler of [" ", "9", "[", '"', "\r"]) {
      const text = `[s]\nk=1${filler.repeat(size)}`
      expect(parse(text, WINDOWS).getInt("s", "k")).not.toBe(0)
      expect(parse(text).getString("s", "k")[0]).toBe("1")
      await nextTurn()
    }
  })

  it.each([undefined, "windows"])("gives values or an IniError for arbitrary bytes, by the rules %s", (rules) => {
    const byte = fc.oneof(fc.nat(255), { weight: 30, arbitrary: fc.constantFrom(...Buffer.from("ab[]==:;#\"'\r\n ")) })
    let values = 0
    const property = fc.property(fc.array(byte, { maxLength: 30, size: "max" }), (bytes) => {
      try {
        const document = Effect.runSync(Effect.merge(Ini.parse(Buffer.from([91, 93, 10, ...bytes]), { rules })))
        if (document instanceof Error) throw document
        for (const section of document.sections) {
          for (const key of document.keys(section)) {
            expect(Option.isSome(document.get(section, key))).toBe(true)
            values++
            expect(Number.isInteger(document.getInt(section, key))).toBe(true)
          }
        }
      } catch (error) {
        expect(error).toMatchObject(rules === undefined ? { _tag: "IniError" } : { reason: "Encoding" })
      }
    })
    fc.assert(property, { seed: 1, numRuns: 4000 })
    expect(values).toBeGreaterThan(500)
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
  ])("by Windows' rules %j, given %j, becomes %j", async (before, write, after) => {
    expect(String(await written(before, [...write, WINDOWS]))).toBe(after)
  })

  it.each([
    ["[s]\nk\u00a0=\u00a0old\u00a0; c\n", ["s", "k", "new"], "[s]\nk\u00a0=\u00a0new\u00a0; c\n"],
    ["[s]\nk = ; c\n", ["s", "k", "v"], "[s]\nk = v ; c\n"],
    ["[s]\nk: old\n", ["s", "k", "a ; b"], '[s]\nk: "a ; b"\n'],
    ["[s]\nk=1", ["s", "k", '"a" ; b'], "[s]\nk='\"a\" ; b'"],
    ["[s]\nk # c\n", ["s", "k", "v"], '[s]\nk="v" # c\n'],
    ["[s]\nk=1\n[S]\nk=2\n", ["s", "k", "3"], "[s]\nk=3\n[S]\nk=3\n"],
    ["[s]\nk =\n  a\n  # c\n  b\nj=1\n", ["s", "k", "v"], "[s]\nk = v\n  # c\nj=1\n"],
    ["[s]\nj =\n  a\n", ["s", "k", "v"], "[s]\nj =\n  a\nk=v\n"],
    ["; of s\n[s]\n", ["", "k", "v"], "k=v\n; of s\n[s]\n"],
    ["j=1\n\n[s]\n", ["", "k", "v"], "j=1\nk=v\n\n[s]\n"],
    ["[s]\nk=1 ; c\n[s]\nk=2\n  3\n", ["s", "k", null], "[s]\n; c\n[s]\n"],
    ["j=1\n[s] ; c\n#d\nk=1\n[t]\n[S]\nk", ["s", null, null], "j=1\n; c\n#d\n[t]\n"],
    ["j=1\n[s]\n", ["", null, null], "[s]\n"]
  ])("%j, given %j, becomes %j", async (before, write, after) => {
    expect(String(await written(before, write))).toBe(after)
  })

  it.each([
    ["[s\nk=1", ["s", "k", "2"], "IniError"],
    ["[s]\nk=1 # c", ["s", "k", "2"], "IniError"],
    ["[s]\n", ["s", "#k", "v"], "InvalidArgument"],
    ["[s]\n", ["s", "k: j", "v"], "InvalidArgument"],
    ["[s]\nj=1\n  k=2\n  flag\n", ["s", "k", null], "InvalidArgument"]
  ])("%j, given %j, is refused", async (before, write, tag) => {
    expect((await written(before, write))._tag).toBe(tag)
  })

  describe.each(Object.entries(ENCODINGS))("in %s", (_, [encode, encoding]) => {
    it.each(["\n", "\r\n", "\r"])(
      "with the line break %j, reads as a clean file and keeps its form",
      async (lineBreak) => {
        const file = (...lines) => encode(lines.join(lineBreak))
        const before = file("; é", "[Größe]", "preis = 5 € ; ü", "[b]", "k=1")
        const document = parse(before, { encoding })
        expect([document.getString("größe", "preis"), document.getInt("b", "k")]).toEqual(["5 €", 1])
        const writes = [
          ["größe", "preis", "6 €"],
          ["größe", "neu", "ü"],
          ["b", "j", "2"]
        ]
        const after = await written(before, ...writes.map((write) => [...write, { encoding }]))
        expect(after).toEqual(file("; é", "[Größe]", "preis = 6 € ; ü", "neu = ü", "[b]", "k=1", "j=2"))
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
    const [encode, encoding] = ENCODINGS["Windows-1252"]
    expect((await written(encode("[é]\n"), [...write, { encoding }]))._tag).toBe("InvalidArgument")
  })

  it.each([undefined, "windows"])(
    "gives back any value that it accepts, and changes no other, by the rules %s",
    async (rules) => {
      const unit = fc.oneof(
        { weight: 4, arbitrary: fc.constantFrom(..."aAbé€") },
        fc.constantFrom(..." \t\"'=:;[]#\\\n日😀\ufeff\u2028")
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
      const contentsOf = (bytes, options) => {
        const document = parse(bytes, options)
        const valueAt = (section, key) =>
          Effect.runSync(
            Effect.merge(Effect.try({ try: () => document.getString(section, key), catch: () => undefined }))
          )
        return new Map(
          document.sections.flatMap((section) =>
            document.keys(section).map((key) => [`${section}\n${key}`.toUpperCase(), valueAt(section, key)])
          )
        )
      }
      let accepted = 0
      const property = fc.asyncProperty(
        fc.constantFrom(...Object.values(ENCODINGS)),
        start,
        fc.array(write),
        async ([encode, encoding], lines, writes) => {
          const options = { encoding, rules }
          const isRead = (line) => Effect.runSync(Effect.isSuccess(Ini.parse(encode(`[s]\n${line}`), options)))
          let bytes = encode(["[é]", "k=v", ...lines.filter(isRead)].join("\r\n"))
          for (const [section, key, value] of writes) {
            const [expected, after] = [contentsOf(bytes, options), await written(bytes, [section, key, value, options])]
            if (after._tag === "InvalidArgument" || after.reason === "Ambiguous") continue
            const space = rules === undefined ? /^\s+|\s+$/g : /^[ \t]+|[ \t]+$/g
            const id = [section, key].map((part) => part.replace(space, "").toUpperCase()).join("\n")
            if (value === null) expected.delete(id)
            else expected.set(id, value)
            expect(contentsOf(after, options)).toEqual(expected)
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
    }
  )
})
