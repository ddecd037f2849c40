import * as Config from "effect/Config"
import * as ConfigProvider from "effect/ConfigProvider"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Redacted from "effect/Redacted"
import * as Schema from "effect/Schema"
import * as SchemaTransformation from "effect/SchemaTransformation"
import * as Ini from "effect-pal/Ini"
import { expect, it } from "vitest"

const provider = Ini.toConfigProvider(
  Effect.runSync(
    Ini.parse(`
      [Server]
      Port = 80
      port = 80
      hosts = a,b, c
      secret = "  s3  "
      max.body = 10
      empty =
      limits = strict
      [server.Limits]
      Read = 1
      write = 2
      [server.mirrors]
      1 = second
      0 = first
      [workers.0]
      name = a
      [workers.1]
      name = b
      [pages]
      404 = missing.html
      4000000000 = far.html
      [nothing]
    `)
  )
)
const read = <A>(config: Config.Config<A>) => Effect.runSync(config.parse(provider))
const refusal = (config: Config.Config<unknown>) => Effect.runSync(Effect.flip(config.parse(provider))).message
const server = Config.nested("server")

it("reads a key of a section, whatever the case of either", () => {
  expect(read(server(Config.Port("port")))).toBe(80)
  expect(read(Config.Int("READ").pipe(Config.nested("limits"), Config.nested("SERVER")))).toBe(1)
  expect(read(server(Config.Int("max.body")))).toBe(10)
  expect(Redacted.value(read(server(Config.Redacted("secret"))))).toBe("  s3  ")
})

it("reads a section as a record, with its keys as they are spelled", () => {
  expect(read(Config.Record(Schema.String, Schema.Int, ["server", "limits"]))).toEqual({ Read: 1, write: 2 })
  expect(read(Config.Record(Schema.String, Schema.String, "pages"))).toEqual({
    404: "missing.html",
    4000000000: "far.html"
  })
  expect(read(Config.Record(Schema.String, Schema.String, "nothing"))).toEqual({})
})

it("lists a name once, though sections spell it in two ways", () => {
  const root = Effect.runSync(provider.load([]))
  expect(root).toEqual(ConfigProvider.makeRecord(new Set(["Server", "workers", "pages", "nothing"])))
})

it("lets a key and a section share a name", () => {
  expect(read(server(Config.String("limits")))).toBe("strict")
})

it("reads an array from a list, from numbered keys and from numbered sections", () => {
  expect(read(server(Config.Array(Schema.Trim, "hosts")))).toEqual(["a", "b", "c"])
  expect(read(server(Config.Array(Schema.String, "mirrors")))).toEqual(["first", "second"])
  const workers = Schema.Array(Schema.Struct({ name: Schema.String }))
  expect(read(Config.schema(workers, "workers"))).toEqual([{ name: "a" }, { name: "b" }])
})

it("reads a whole document by a Schema", () => {
  const Settings = Schema.Struct({
    server: Schema.Struct({ port: Schema.Int, limits: Schema.Struct({ read: Schema.Int }) }),
    nothing: Schema.Struct({ level: Schema.optionalKey(Schema.Int) })
  })
  expect(read(Config.schema(Settings))).toEqual({ server: { port: 80, limits: { read: 1 } }, nothing: {} })
})

it("gives a default for what is missing, but not for what is empty or wrong", () => {
  for (const config of [server(Config.String("none")), Config.String("server")])
    expect(read(Config.option(config))).toEqual(Option.none())
  const empty = Config.all(
    [Config.String("empty"), Config.Array(Schema.String, "empty")].map(Config.withDefault("else"))
  )
  expect(read(server(empty))).toEqual(["", []])
  for (const config of [Config.Int("empty"), Config.Number("empty"), Config.Boolean("empty")])
    expect(refusal(server(Config.withDefault(config, 1)))).toMatch(/\["server"]\["empty"]/)
  expect(refusal(server(Config.String("none")))).toMatch(/\["server"]\["none"]/)
  expect(refusal(Config.withDefault(server(Config.Int("hosts")), 1))).toMatch(/\["server"]\["hosts"]/)
})

it("reads the keys above the first section, and gives no default for what is unclear", () => {
  const text = 'port\u00a0= 80 ; http\nk=1\nk=2\nnone=""\nbig=9007199254740993\nflag\n[s]\nk=1\nk=2'
  const load = (config, options?) =>
    Effect.runSync(
      Effect.flatMap(Ini.parse(text, options), (document) =>
        Config.withDefault(config, "default").parse(Ini.toConfigProvider(document))
      ).pipe(Effect.catch((error) => Effect.succeed(error)))
    )
  expect(load(Config.schema(Schema.Struct({ port: Schema.Int, none: Schema.String })))).toEqual({ port: 80, none: "" })
  expect(load(Config.String("k")).message).toMatch(/line 2 .* line 3/)
  for (const config of [Config.Int("big"), Config.Boolean("flag"), Config.Int("flag")])
    expect(load(config)._tag).toBe("ConfigError")
  expect(
    load(Config.all([Config.Int("k"), Config.Int("k").pipe(Config.nested("s"))].map(Config.option)), {
      rules: "windows"
    })
  ).toEqual([Option.none(), Option.some(1)])
})

it("combines with Effect's other providers", () => {
  const env = ConfigProvider.fromEnv({ env: { port: "1", user: "ada" } })
  const layer = ConfigProvider.layer(ConfigProvider.orElse(ConfigProvider.nested(provider, "server"), env))
  const both = Effect.all([Config.Port("port"), Config.String("user")])
  expect(Effect.runSync(Effect.provide(both, layer))).toEqual([80, "ada"])
})

it("reads a boolean in any case through the manual's Schema, and leaves a string as typed", () => {
  const switches = Ini.toConfigProvider(Effect.runSync(Ini.parse("[s]\na=On\nb=NO")))
  const Switch = Schema.String.pipe(
    Schema.decode(SchemaTransformation.toLowerCase()),
    Schema.decodeTo(Schema.Literals(["true", "yes", "on", "1", "false", "no", "off", "0"]))
  )
  const isOn = (name) => Config.map(Config.schema(Switch, name), (word) => ["true", "yes", "on", "1"].includes(word))
  const config = Config.all([isOn("a"), isOn("b"), Config.String("a")])
  expect(Effect.runSync(Config.nested(config, "s").parse(switches))).toEqual([true, false, "On"])
})
