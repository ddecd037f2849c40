#include "os.h"

const pal::os::Features pal::os::kFeatures{/* direct_io */ true, /* cached_reads */ true, /* thread_ids */ true, /* scheduling */ true};
