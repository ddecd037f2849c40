import * as Schema from "effect/Schema"

export const intBetween = (minimum: number, maximum: number): Schema.Codec<number> =>
  Schema.Int.check(Schema.isBetween({ minimum, maximum }))
