import * as ConfigProvider from "effect/ConfigProvider"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { firstOfEach } from "../mechanisms/ini/syntax.js"
import type { ConfigTree } from "../services/ini/ConfigTree.js"

const nodeAt = (tree: ConfigTree, path: ReadonlyArray<string>): ConfigProvider.Node | undefined => {
  // To Effect's own providers too, an empty value is a missing one.
  const value = Option.getOrUndefined(tree.valueAt(path)) || undefined
  const names = new Set(firstOfEach(tree.childrenOf(path), (name) => name).values())

  if (names.size === 0 && value !== undefined) return ConfigProvider.makeValue(value)
  if (names.size === 0) return tree.isSection(path) ? ConfigProvider.makeRecord(names) : undefined

  // Numbers with gaps, such as status codes, are the keys of a record.
  const isArray = [...names].every((_, index) => names.has(String(index)))
  return isArray ? ConfigProvider.makeArray(names.size, value) : ConfigProvider.makeRecord(names, value)
}

export const fromTree = (tree: ConfigTree): ConfigProvider.ConfigProvider =>
  ConfigProvider.make((path) => Effect.sync(() => nodeAt(tree, path.map(String))))
