/** The entry of each thread. Its name is unusual so that a bundle's own files are never mistaken for it. */
import { family } from "./family.js"
import { serve } from "./serve.js"

serve(family)
