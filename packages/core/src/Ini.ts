/** INI files, read and written by the rules that Windows follows. Names are compared whatever their case. */
import "#requirements"
import type * as ConfigProvider from "effect/ConfigProvider"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { AsyncFile } from "./AsyncFile.js"
import type { Bytes } from "./ConstBuffer.js"
import { fromTree } from "./internal/effect3/configProvider.js"
import { checkHas, checkString } from "./internal/mechanisms/base/check.js"
import { checkPath } from "./internal/mechanisms/folders/basics.js"
import { checkEdit } from "./internal/mechanisms/ini/edit.js"
import { checkEncoding, decode, type Encoding, findDamage } from "./internal/mechanisms/ini/encodings.js"
import { checkSize, readBytes, type Written, writeEdit } from "./internal/mechanisms/ini/storage.js"
import * as syntax from "./internal/mechanisms/ini/syntax.js"
import { bytesOf } from "./internal/mechanisms/memory/Handle.js"
import { fromPromise, suspend } from "./internal/services/base/attempt.js"
import { warnNarrowed } from "./internal/services/files/warnNarrowed.js"
import { currentFiles, reading } from "./internal/services/files/withFiles.js"
import { warnOfReading, warnOfWriting } from "./internal/services/ini/warnings.js"
import type { Closed, FileError, InvalidArgument, LimitExceeded } from "./PalError.js"

/** Options of reading and writing. */
export interface Options {
  /**
   * A label that `TextDecoder` knows, for a file with no byte-order mark. By default UTF-16 or UTF-8 is recognized. Any other
   * file is in Windows-1252 if it looks Western, and otherwise its code page is guessed, with a warning in the log.
   */
  readonly encoding?: string | undefined
}

/** A file's contents. Of a repeated section or key, the first counts. */
export interface Document {
  /** What it was read as, by the name that `TextDecoder` gives it. For a string it is `"utf-8"`. */
  readonly encoding: string
  /** The lines, from 1, with bytes that mean nothing in that encoding. Such bytes read as U+FFFD. */
  readonly damagedLines: ReadonlyArray<number>
  /** As they are spelled, in order. */
  readonly sections: ReadonlyArray<string>
  keys(section: string): ReadonlyArray<string>
  /** A section's lines as `key=value`, with those that have no `=`, and without comments. */
  lines(section: string): ReadonlyArray<string>
  /** The value, without one outer pair of quotes. */
  get(section: string, key: string): Option.Option<string>
  /** The value, or else the fallback without its trailing spaces, by default empty. */
  getString(section: string, key: string, fallback?: string): string
  /** The integer that the value starts with, in signed 32 bits, or 0. If it is empty or missing, the fallback, by default 0. */
  getInt(section: string, key: string, fallback?: number): number
}

const keyOf = (argument: string, name: unknown): string =>
  syntax.nameKey(checkString("An INI document", argument, name))

const toDocument = (text: string, encoding: string, damagedLines: ReadonlyArray<number>): Document => {
  const sections = syntax.firstOfEach(syntax.parse(text), ({ name }) => name)
  const indexes = new Map<syntax.Section | undefined, Map<string, syntax.Item>>()
  const itemsOf = (name: string) => {
    const section = sections.get(keyOf("section", name))
    if (!indexes.has(section))
      indexes.set(
        section,
        syntax.firstOfEach(section?.items ?? [], ({ key }) => key || undefined)
      )
    return indexes.get(section)!
  }
  const get = (section: string, key: string) =>
    Option.map(Option.fromNullable(itemsOf(section).get(keyOf("key", key))), ({ value }) => syntax.unquote(value))
  return {
    encoding,
    damagedLines,
    sections: [...sections.values()].map(({ name }) => name),
    keys: (section) => [...itemsOf(section).values()].map(({ key }) => key!),
    lines: (section) =>
      sections
        .get(keyOf("section", section))
        ?.items.map(({ key, value }) => (key === undefined ? value : `${key}=${value}`)) ?? [],
    get,
    getString: (section, key, fallback = "") =>
      Option.getOrElse(get(section, key), () =>
        checkString("An INI document", "fallback", fallback).replace(/(?<! ) +$/, "")
      ),
    getInt(section, key, fallback = 0) {
      const value = Option.getOrElse(get(section, key), () => "")
      return value === "" ? fallback : syntax.parseInteger(value)
    }
  }
}

const fromBytes = (name: string, bytes: Uint8Array, named: Encoding | undefined): Effect.Effect<Document> => {
  const decoded = decode(bytes, named)
  const document = toDocument(decoded.text, decoded.encoding.name, findDamage(bytes, decoded))
  return Effect.as(warnOfReading(name, decoded, document.damagedLines), document)
}

/** Reads text, or the bytes of a file. Any contents up to 16 MiB are accepted. */
export const parse = (
  source: Bytes | string,
  options?: Options
): Effect.Effect<Document, InvalidArgument | LimitExceeded | Closed> =>
  suspend<Document, InvalidArgument | LimitExceeded | Closed, never>(() => {
    const encoding = checkEncoding("Ini.parse", options?.encoding)
    const contents = typeof source === "string" ? source : bytesOf("Ini.parse", "source", source)
    checkSize(contents)
    if (typeof contents !== "string") return fromBytes("An INI file", contents, encoding)
    return Effect.succeed(toDocument(contents.replace(/^\ufeff/, ""), "utf-8", []))
  })

/** Reads a file of up to 16 MiB. A missing file is an empty document, as it is to Windows. */
export const read = (
  path: string,
  options?: Options
): Effect.Effect<Document, FileError | InvalidArgument | LimitExceeded, AsyncFile> =>
  Effect.flatten(
    reading<Effect.Effect<Document>, FileError | InvalidArgument | LimitExceeded>(async ({ folders }) => {
      const encoding = checkEncoding("Ini.read", options?.encoding)
      return fromBytes(path, await readBytes(folders, checkPath("Ini.read", "path", path)), encoding)
    })
  )

/**
 * Sets a value, atomically and durably, and changes no other line. With no value it removes the key, and with no key the
 * section. Text that would not read back equal is an invalid argument. Writers on any thread or process take turns, those
 * of one thread in the order of their calls. An interruption withdraws a write whose turn has not come, and waits for
 * one whose turn has.
 */
export const writeString = (
  path: string,
  section: string,
  key: string | null | undefined,
  value: string | null | undefined,
  options?: Options
): Effect.Effect<void, FileError | InvalidArgument | LimitExceeded, AsyncFile> =>
  Effect.flatMap(currentFiles, (files) => {
    const operation = "Ini.writeString"
    let [hasTurn, isInterrupted] = [false, false]
    const isWanted = () => {
      hasTurn = true
      return !isInterrupted
    }
    let written: Promise<unknown> | undefined
    const write = async () => {
      const encoding = checkEncoding(operation, options?.encoding)
      return writeEdit(files, checkPath(operation, "path", path), encoding, checkEdit(section, key, value), isWanted)
    }
    return fromPromise<Written | undefined, FileError | InvalidArgument | LimitExceeded>(() => {
      const writing = write()
      written = writing
      return writing
    }).pipe(
      Effect.flatMap((done) =>
        Effect.zipRight(warnNarrowed(done?.narrowed), warnOfWriting(path, done?.decoded, [section, key, value].join()))
      ),
      Effect.onInterrupt(() => {
        isInterrupted = true
        return hasTurn ? Effect.promise(() => Promise.allSettled([written])) : Effect.void
      })
    )
  })

/**
 * A document as an Effect ConfigProvider. The last name of a Config's path is the key, and those before it, joined by
 * dots, are the section: the Config `port`, nested in `server`, reads `port` of `[server]`.
 */
export const toConfigProvider = (document: Document): ConfigProvider.ConfigProvider => {
  const sections = new Map(
    checkHas("Ini.toConfigProvider", "document", document, "get").sections.map((name) => [syntax.nameKey(name), name])
  )
  const namesBelow = (path: ReadonlyArray<string>) => {
    const prefix = syntax.nameKey(path.map((name) => `${name}.`).join(""))
    const names: Array<string> = []
    for (const [key, name] of sections) if (key.startsWith(prefix)) names.push(name.slice(prefix.length).split(".")[0])
    return names
  }

  return fromTree({
    valueAt: (path) => document.get(path.slice(0, -1).join("."), path.at(-1) ?? ""),
    childrenOf: (path) => [...(path.length > 0 ? document.keys(path.join(".")) : []), ...namesBelow(path)],
    isSection: (path) => path.length === 0 || sections.has(syntax.nameKey(path.join(".")))
  })
}
