/** The entry of each thread of the native layers. */
import { serve } from "@effect-pal/node/backend/thread"
import { makeFamily } from "./family.js"

serve(makeFamily())
