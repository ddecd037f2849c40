// Calls a C function that returns a string, and copies the string before its thread can run anything else.
// koffi reads a result only once it is back on the event loop, so it is given `CallForText` to call instead.
// With koffi alone and eight calls in flight, over half of the results in a thread-local buffer are those of later calls.
#pragma once

#include <cstdint>

namespace pal {

// How many parameters `CallForText` can pass on this processor.
extern const int kMaxTextCallParameters;

// Each argument is a word: an integer widened to 64 bits, or the bits of a float or a double. Bit N of `floating` marks
// word N as one of the latter. `text` gets null, or a copy for `FreeText`. False if there was no memory for that.
bool CallForText(void* function, const uint64_t* words, uint32_t count, uint32_t floating, uint64_t* text);
void FreeText(char* text);

}  // namespace pal
