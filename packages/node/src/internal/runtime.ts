/** What runs this code. Bun and Deno stand in for a Node, and differ from it in ways that cannot all be probed safely. */

export const RUNTIME: "Node" | "Bun" | "Deno" =
  process.versions.bun !== undefined ? "Bun" : process.versions.deno !== undefined ? "Deno" : "Node"

/** Raise it once the conformance suite passes with it, and `docs/architecture.md`'s list of unpromised things still holds. */
const NEWEST_CHECKED_NODE = 26

/** If false, what Node never promised is not used where a change to it could end the process. */
export const IS_CHECKED_NODE: boolean =
  RUNTIME === "Node" && Number.parseInt(process.versions.node, 10) <= NEWEST_CHECKED_NODE
