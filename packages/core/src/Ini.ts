/** INI files as people type them, or by the rules of Windows. Names are compared whatever their case. */
import "#requirements"
import type * as ConfigProvider from "effect/ConfigProvider"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { fromTree } from "#twin/adapters/configProvider.js"
import type { AsyncFile } from "./AsyncFile.js"
import type { Bytes } from "./ConstBuffer.js"
import { checkHas, checkString } from "./internal/mechanisms/base/check.js"
import type { Narrowed } from "./internal/mechanisms/folders/access.js"
import { checkPath } from "./internal/mechanisms/folders/basics.js"
import { checkEdit } from "./internal/mechanisms/ini/edit.js"
import { checkEncoding, decode, type Format } from "./internal/mechanisms/ini/encodings.js"
import { checkRules } from "./internal/mechanisms/ini/rules.js"
import { Settings } from "./internal/mechanisms/ini/Settings.js"
import { checkSize, readSource, writeEdit } from "./internal/mechanisms/ini/storage.js"
import type { Source } from "./internal/mechanisms/ini/syntax.js"
import { bytesOf } from "./internal/mechanisms/memory/Handle.js"
import { attempt, fromPromise } from "./internal/services/base/attempt.js"
import { warnNarrowed } from "./internal/services/files/warnNarrowed.js"
import { currentFiles, reading } from "./internal/services/files/withFiles.js"
import { ConfigTree } from "./internal/services/ini/ConfigTree.js"
import type { Closed, FileError, IniError, InvalidArgument, LimitExceeded } from "./PalError.js"

/** Options of reading and writing. */
export interface Options {
  /** A label that `TextDecoder` knows, such as `"windows-1252"`, for a file with no byte-order mark. By default UTF-8. */
  readonly encoding?: string | undefined
  /**
   * `"windows"` reads and writes as `GetPrivateProfileString` and its siblings do, for a port. They pass over what they do
   * not understand, and take a missing file for an empty one.
   */
  readonly rules?: "windows" | undefined
}

/**
 * A file's contents. The keys above the first section are those of the section `""`. Asking for a key that has two values,
 * or one that can be read in two ways, throws an `IniError`. Through `toConfigProvider` that is a `ConfigError`.
 */
export interface Document {
  /** What it was read as, by the name that `TextDecoder` gives it. For a string it is `"utf-8"`. */
  readonly encoding: string
  /** The lines, from 1, whose comments have bytes that mean nothing in that encoding. */
  readonly damagedLines: ReadonlyArray<number>
  /** Each once, as it is first spelled, in order. */
  readonly sections: ReadonlyArray<string>
  keys(section: string): ReadonlyArray<string>
  /** A section's lines as `key=value`, with repeats and those that have no `=`, and without comments. */
  lines(section: string): ReadonlyArray<string>
  /** The value, without one outer pair of quotes. That of a key which stands alone is empty. */
  get(section: string, key: string): Option.Option<string>
  /** The value, or if the key is missing the fallback, by default empty. */
  getString(section: string, key: string, fallback?: string): string
  /**
   * The value as an integer, decimal or `0x`, or if the key is missing the fallback, by default 0. Any other value throws an
   * `IniError`. By Windows' rules it is the integer that the value starts with, in signed 32 bits, or 0, and an empty value
   * gives the fallback.
   */
  getInt(section: string, key: string, fallback?: number): number
}

const checkFormat = (operation: string, options: Options | undefined): Format => ({
  encoding: checkEncoding(operation, options?.encoding),
  rules: checkRules(operation, options?.rules)
})

const toDocument = (source: Source): Document => {
  const settings = new Settings(source)
  const checked = (argument: string, text: unknown) => checkString("An INI document", argument, text)
  const get = (section: string, key: string) =>
    Option.map(Option.fromNullable(settings.find(checked("section", section), checked("key", key))), (item) =>
      settings.textOf(item)
    )
  return {
    encoding: source.encoding,
    damagedLines: settings.damagedLines,
    sections: settings.sectionNames(),
    keys: (section) => settings.keysOf(checked("section", section)),
    lines: (section) => settings.linesOf(checked("section", section)),
    get,
    getString: (section, key, fallback = "") =>
      Option.getOrElse(get(section, key), () => {
        const text = checked("fallback", fallback)
        return source.rules.isWindows ? text.replace(/(?<! ) +$/, "") : text
      }),
    getInt: (section, key, fallback = 0) =>
      settings.integerAt(checked("section", section), checked("key", key)) ?? fallback
  }
}

/** Reads text, or the bytes of a file, of up to 16 MiB. A line that cannot be understood is an `IniError`. */
export const parse = (
  source: Bytes | string,
  options?: Options
): Effect.Effect<Document, IniError | InvalidArgument | LimitExceeded | Closed> =>
  attempt(() => {
    const format = checkFormat("Ini.parse", options)
    const contents = typeof source === "string" ? source : bytesOf("Ini.parse", "source", source)
    checkSize(contents)
    if (typeof contents !== "string") return toDocument(decode(undefined, contents, format))

    const text = contents.replace(/^\ufeff/, "")
    return toDocument({ path: undefined, rules: format.rules, text, encoding: "utf-8", isDamaged: false })
  })

/** Reads a file of up to 16 MiB. A missing file is a `FileError`, and a line that cannot be understood an `IniError`. */
export const read = (
  path: string,
  options?: Options
): Effect.Effect<Document, FileError | IniError | InvalidArgument | LimitExceeded, AsyncFile> =>
  reading(async ({ folders }) =>
    toDocument(await readSource(folders, checkPath("Ini.read", "path", path), checkFormat("Ini.read", options)))
  )

/**
 * Sets a value, atomically and durably, and changes no other key and no comment. A missing file is made. With no value it
 * removes the key, and with no key the section. Text that would not read back equal is an invalid argument. Writers on any
 * thread or process take turns, those of one thread in the order of their calls. An interruption withdraws a write whose
 * turn has not come, and waits for one whose turn has.
 */
export const writeString = (
  path: string,
  section: string,
  key: string | null | undefined,
  value: string | null | undefined,
  options?: Options
): Effect.Effect<void, FileError | IniError | InvalidArgument | LimitExceeded, AsyncFile> =>
  Effect.flatMap(currentFiles, (files) => {
    const operation = "Ini.writeString"
    let [hasTurn, isInterrupted] = [false, false]
    const isWanted = () => {
      hasTurn = true
      return !isInterrupted
    }
    let written: Promise<unknown> | undefined
    const write = async () => {
      const format = checkFormat(operation, options)
      const edit = checkEdit(format.rules, section, key, value)
      return writeEdit(files, checkPath(operation, "path", path), format, edit, isWanted)
    }
    return fromPromise<Narrowed | undefined, FileError | IniError | InvalidArgument | LimitExceeded>(() => {
      const writing = write()
      written = writing
      return writing
    }).pipe(
      Effect.flatMap(warnNarrowed),
      Effect.onInterrupt(() => {
        isInterrupted = true
        return hasTurn ? Effect.promise(() => Promise.allSettled([written])) : Effect.void
      })
    )
  })

/**
 * A document as an Effect ConfigProvider. The last name of a Config's path is the key, and those before it, joined by
 * dots, are the section: the Config `port`, nested in `server`, reads `port` of `[server]`. Not nested, it reads
 * `port` above the first section.
 */
export const toConfigProvider = (document: Document): ConfigProvider.ConfigProvider =>
  fromTree(new ConfigTree(checkHas("Ini.toConfigProvider", "document", document, "get")))
