import { assert, IS_AUDITED } from "./invariant.js"

/** For each state, those that may follow it. */
export type Moves<State extends string> = { readonly [From in State]: ReadonlyArray<State> }

/** Gives `to`, for `this.state = move(MOVES, this.state, "next")`. */
export const move = <State extends string>(moves: Moves<State>, from: State, to: State): State => {
  if (IS_AUDITED) assert(moves[from].includes(to), `the state "${to}" may follow "${from}"`)
  return to
}
