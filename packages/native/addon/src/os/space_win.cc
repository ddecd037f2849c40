// Windows counts a volume's space in clusters, and libuv gives a cluster's size as the block size.
#include "os.h"

int64_t pal::os::FragmentSize(const std::string&) { return 0; }
