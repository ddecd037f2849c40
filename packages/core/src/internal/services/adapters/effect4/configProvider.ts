import * as ConfigProvider from "effect/ConfigProvider"
import * as Effect from "effect/Effect"
import type { IniError } from "../../../../PalError.js"
import { attempt } from "../../base/attempt.js"
import type { ConfigTree } from "../../ini/ConfigTree.js"

const nodeAt = (tree: ConfigTree, path: ReadonlyArray<string>): ConfigProvider.Node | undefined => {
  const value = tree.valueAt(path)
  const names = tree.childrenOf(path)

  if (names.size === 0 && value !== undefined) return ConfigProvider.makeValue(value)
  if (names.size === 0) return tree.isSection(path) ? ConfigProvider.makeRecord(names) : undefined

  // Numbers with gaps, such as status codes, are the keys of a record.
  const isArray = [...names].every((_, index) => names.has(String(index)))
  return isArray ? ConfigProvider.makeArray(names.size, value) : ConfigProvider.makeRecord(names, value)
}

export const fromTree = (tree: ConfigTree): ConfigProvider.ConfigProvider =>
  ConfigProvider.make((path) =>
    Effect.mapError(
      attempt<ConfigProvider.Node | undefined, IniError>(() => nodeAt(tree, path.map(String))),
      (cause) => new ConfigProvider.SourceError({ message: cause.message, cause })
    )
  )
