#include "os.h"

const pal::os::Features pal::os::kFeatures{/* direct_io */ true, /* cached_reads */ false, /* thread_ids */ true, /* scheduling */ true};
