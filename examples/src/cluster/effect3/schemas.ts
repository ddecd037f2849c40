import * as Schema from "effect/Schema"

export const intBetween = (minimum: number, maximum: number): Schema.Schema<number> =>
  Schema.Int.pipe(Schema.between(minimum, maximum))
