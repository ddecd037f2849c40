// A small library for the tests of SharedLibrary.
#include <unistd.h>

#include <cstddef>
#include <cstdint>
#include <cstring>

extern "C" {

int32_t counter = 7;

int32_t next() { return ++counter; }
int64_t negate(int64_t value) { return -value; }
const char* skip(const char* text, size_t count) { return text == nullptr ? nullptr : text + count; }
uint64_t address_of(const void* bytes) { return reinterpret_cast<uint64_t>(bytes); }
void fill(uint8_t* bytes, size_t size, uint8_t value) { memset(bytes, value, size); }

// Sets gate[0], and waits for gate[1] before it reads the bytes.
uint32_t sum_later(uint8_t* gate, const uint8_t* bytes, size_t size) {
  __atomic_store_n(gate, 1, __ATOMIC_SEQ_CST);
  while (__atomic_load_n(gate + 1, __ATOMIC_SEQ_CST) == 0) usleep(500);
  uint32_t sum = 0;
  while (size > 0) sum += bytes[--size];
  return sum;
}
}
