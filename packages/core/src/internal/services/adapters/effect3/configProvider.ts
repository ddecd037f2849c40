import type * as Config from "effect/Config"
import * as ConfigError from "effect/ConfigError"
import * as ConfigProvider from "effect/ConfigProvider"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as HashSet from "effect/HashSet"
import type { IniError } from "../../../../PalError.js"
import { show } from "../../../mechanisms/base/check.js"
import { exactInteger } from "../../../mechanisms/ini/integers.js"
import { attempt } from "../../base/attempt.js"
import type { ConfigTree } from "../../ini/ConfigTree.js"

/**
 * A primitive is known by its description, which is all that a task's question tells of it. Left to itself, a boolean takes
 * only lower case, an integer is rounded, and a number reads no text as 0.
 */
const parse = <A>(primitive: Config.Config.Primitive<A>, text: string): Either.Either<A, ConfigError.ConfigError> => {
  const { description } = primitive
  const isRefused =
    description === "an integer property"
      ? exactInteger(text.trim()) === undefined
      : description === "a number property" && text.trim() === ""
  if (isRefused) return Either.left(ConfigError.InvalidData([], `Expected ${description} but received ${show(text)}`))
  return primitive.parse(description === "a boolean property" ? text.toLowerCase() : text)
}

export const fromTree = (tree: ConfigTree): ConfigProvider.ConfigProvider =>
  ConfigProvider.fromFlat(
    ConfigProvider.makeFlat({
      patch: ConfigProvider.fromMap(new Map()).flattened.patch,
      enumerateChildren: (path) => Effect.sync(() => HashSet.fromIterable(tree.childrenOf(path))),
      load: (path, primitive, split) =>
        attempt<string | undefined, IniError>(() => tree.valueAt(path)).pipe(
          Effect.mapError(({ message }) => ConfigError.InvalidData([], message)),
          Effect.flatMap((value) => {
            if (value === undefined) return Effect.fail(ConfigError.MissingData([], "Expected a key in the INI file"))

            const texts = split ? value.split(",").map((text) => text.trim()) : [value]
            return Effect.forEach(texts, (text) => parse(primitive, text))
          }),
          Effect.mapError(ConfigError.prefixed([...path]))
        )
    })
  )
