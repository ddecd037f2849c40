#include "os.h"

const pal::os::Features pal::os::kFeatures{/* direct_io */ false, /* cached_reads */ false, /* thread_ids */ false, /* scheduling */ false};
