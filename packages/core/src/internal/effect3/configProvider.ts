import * as ConfigProvider from "effect/ConfigProvider"
import * as Effect from "effect/Effect"
import * as HashSet from "effect/HashSet"
import * as Option from "effect/Option"
import type { ConfigTree } from "../services/ini/ConfigTree.js"

/** No name has a line break. */
const DELIMITER = "\n"

export const fromTree = (tree: ConfigTree): ConfigProvider.ConfigProvider =>
  ConfigProvider.fromFlat(
    ConfigProvider.makeFlat({
      patch: ConfigProvider.fromMap(new Map()).flattened.patch,
      enumerateChildren: (path) => Effect.sync(() => HashSet.fromIterable(tree.childrenOf(path))),
      load(path, primitive, split) {
        const entries = Option.toArray(tree.valueAt(path)).map((text) => [path.join(DELIMITER), text] as const)
        return ConfigProvider.fromMap(new Map(entries), { pathDelim: DELIMITER }).flattened.load(path, primitive, split)
      }
    })
  )
