import type * as FileSystem from "@effect/platform/FileSystem"

/** Where the versions of Effect ask Node for different things in a member that they share. */
export interface Rules {
  /** A copy of a relative link has the same text, and not the absolute path that the text led to. */
  readonly copiesLinksVerbatim: boolean
  /** A scoped temporary folder may be gone before its Scope closes. */
  readonly toleratesMissingTemp: boolean
  readonly followsLink: (options: Parameters<FileSystem.FileSystem["open"]>[1]) => boolean
}
