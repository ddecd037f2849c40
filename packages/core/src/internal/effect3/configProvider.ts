import * as ConfigProvider from "effect/ConfigProvider"
import * as Effect from "effect/Effect"
import * as HashSet from "effect/HashSet"
import * as Option from "effect/Option"
import type { ConfigTree } from "../services/ini/ConfigTree.js"

/** No name has a line break. */
const DELIMITER = "\n"
/** How `Config.boolean` describes itself, which is all that a task's question tells of it. It takes only lower case. */
const BOOLEAN = "a boolean property"

export const fromTree = (tree: ConfigTree): ConfigProvider.ConfigProvider =>
  ConfigProvider.fromFlat(
    ConfigProvider.makeFlat({
      patch: ConfigProvider.fromMap(new Map()).flattened.patch,
      enumerateChildren: (path) => Effect.sync(() => HashSet.fromIterable(tree.childrenOf(path))),
      load(path, primitive, split) {
        const entries = Option.toArray(tree.valueAt(path)).map(
          (text) => [path.join(DELIMITER), primitive.description === BOOLEAN ? text.toLowerCase() : text] as const
        )
        return ConfigProvider.fromMap(new Map(entries), { pathDelim: DELIMITER }).flattened.load(path, primitive, split)
      }
    })
  )
