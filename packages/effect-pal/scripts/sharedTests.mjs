// The tests of the four packages that run on Effect 4 as well, in the same translation as their source.
import { translateFolder } from "./generate.mjs"

/** The rest are about code that loads no Effect, or about Effect 3's own types, or are run by the platform checks. */
const SHARED = {
  native: /^(closed-layers|file-system|library|shortened-mapping)/,
  node: /^(fidelity|(addon-calls|changed-effect|conformance-script|drafts|loading|long-lived|processes|programs|sockets|start|surroundings|zombies)\.test\.ts$|tasks\.ts$)/,
  testkit: /^(auto-clock|every-fault|findings|leaks|mixed-pool|stateful-pool|network|shared-data|simulation)\./
}

export const generateSharedTests = () => {
  translateFolder("test-support", "generated/test-support", { isWanted: (name) => name.endsWith(".ts") })
  for (const [part, names] of Object.entries(SHARED)) {
    const isWanted = (name) => names.test(name)
    translateFolder(`packages/${part}/test`, `generated/packages/${part}/test`, { isTest: true, isWanted })
  }
  translateFolder("examples/test", "generated/examples/test", { isWanted: (name) => /^(search|server)\./.test(name) })
}
