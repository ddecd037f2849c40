import type * as Option from "effect/Option"

/** An INI document as a ConfigProvider sees it: names in a tree, some of which have a value. */
export interface ConfigTree {
  valueAt(path: ReadonlyArray<string>): Option.Option<string>
  /** The keys of the section at this path, and then the next name of each section below it. Names may repeat. */
  childrenOf(path: ReadonlyArray<string>): Array<string>
  isSection(path: ReadonlyArray<string>): boolean
}
