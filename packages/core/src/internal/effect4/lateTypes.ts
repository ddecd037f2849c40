/** What `effectTypes.ts` needs of Schema and Config. They take almost as long to load as Effect itself. */
import * as Config from "effect/Config"
import * as Schema from "effect/Schema"

export interface LateTypes {
  readonly schemaErrorPrototype: object
  configError(cause: never): object
}

export const lateTypes: LateTypes = {
  schemaErrorPrototype: Schema.SchemaError.prototype,
  configError: (cause) => new Config.ConfigError(cause)
}
