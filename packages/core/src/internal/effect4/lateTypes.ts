/** What `effectTypes.ts` needs of Schema and Config. They take almost as long to load as Effect itself. */
import * as Config from "effect/Config"
import * as Schema from "effect/Schema"
import type * as SchemaAST from "effect/SchemaAST"

type Annotations = Readonly<Record<string, unknown>>

export interface LateTypes {
  readonly schemaErrorPrototype: object
  configError(cause: never): object
  /** A Schema and a filter that have these words, and accept nothing. */
  astWith(annotations: Annotations): SchemaAST.AST
  filterWith(annotations: Annotations): object
}

export const lateTypes: LateTypes = {
  schemaErrorPrototype: Schema.SchemaError.prototype,
  configError: (cause) => new Config.ConfigError(cause),
  astWith: (annotations) => Schema.Never.annotate(annotations).ast,
  filterWith: (annotations) => Schema.makeFilter(() => false, annotations)
}
