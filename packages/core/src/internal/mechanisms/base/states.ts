import { assert, IS_AUDITED } from "./invariant.js"

/** For each state, those that may follow it. */
export type Moves<State extends string> = { readonly [From in State]: ReadonlyArray<State> }

type Move = <State extends string>(moves: Moves<State>, from: State, to: State) => State

const checkedMove: Move = (moves, from, to) => {
  assert(moves[from].includes(to), `the state "${to}" may follow "${from}"`)
  return to
}

/** Gives `to`, for `this.state = move(MOVES, this.state, "next")`. Unchecked, it is small enough that V8 always inlines it. */
export const move: Move = IS_AUDITED ? checkedMove : (_moves, _from, to) => to
