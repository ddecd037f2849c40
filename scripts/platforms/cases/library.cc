// A small library for the tests of SharedLibrary.
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstring>

#ifdef _WIN32
#include <windows.h>
static void Pause() { Sleep(1); }
#else
#include <unistd.h>
static void Pause() { usleep(500); }
#endif

static thread_local char text[512];

// Sets gate[0], and waits for gate[1].
static void Pass(uint8_t* gate) {
  __atomic_store_n(gate, 1, __ATOMIC_SEQ_CST);
  while (__atomic_load_n(gate + 1, __ATOMIC_SEQ_CST) == 0) Pause();
}

extern "C" {

int32_t counter = 7;

int32_t next() { return ++counter; }
int64_t negate(int64_t value) { return -value; }
const char* skip(const char* text, size_t count) { return text == nullptr ? nullptr : text + count; }
uint64_t address_of(const void* bytes) { return reinterpret_cast<uint64_t>(bytes); }
void fill(uint8_t* bytes, size_t size, uint8_t value) { memset(bytes, value, size); }
ptrdiff_t distance(const char* from, const char* to) { return to - from; }

uint32_t sum_later(uint8_t* gate, const uint8_t* bytes, size_t size) {
  Pass(gate);
  uint32_t sum = 0;
  while (size > 0) sum += bytes[--size];
  return sum;
}

void fill_later(uint8_t* gate, uint8_t* bytes, size_t from, size_t size, uint8_t value) {
  Pass(gate);
  memset(bytes + from, value, size);
}

const char* name_of(int32_t number) {
  snprintf(text, sizeof text, "number %d", number);
  return text;
}

const char* name_later(uint8_t* gate, int32_t number) {
  Pass(gate);
  return name_of(number);
}

// It has more of each kind of parameter than any processor passes in registers.
const char* show(float a, int8_t b, double c, const char* d, uint8_t e, float f, int16_t g, double h, uint16_t i, double j,
                 int32_t k, double l, uint32_t m, double n, int64_t o, double p, uint64_t q, float r, bool s, double t,
                 const char* u, float v, size_t w, void* x) {
  snprintf(text, sizeof text, "%g %d %g %s %d %g %d %g %d %g %d %g %u %g %lld %g %llu %g %d %g %s %g %zu %zu", a, b, c, d, e, f, g,
           h, i, j, k, l, m, n, static_cast<long long>(o), p, static_cast<unsigned long long>(q), r, s, t, u, v, w,
           reinterpret_cast<size_t>(x));
  return text;
}

// A structure that knows its own address, as zlib's z_stream does.
void set_up(void** state) { *state = state; }
bool is_in_place(void** state) { return *state == state; }

int32_t use_stack(int32_t kib) {
  volatile char frame[1024];
  frame[0] = 1;
  return kib == 0 ? 0 : use_stack(kib - 1) + frame[0];
}

// Makes this an addon that crashes as it loads.
void* napi_register_module_v1() { return *static_cast<void* volatile*>(nullptr); }

// Leaves code of this library to run when the calling thread ends, as OpenMP's runtime does.
void clean_up_with_thread();
}

#ifdef _WIN32
void clean_up_with_thread() { FlsSetValue(FlsAlloc([](void*) { counter++; }), &counter); }
#else
#include <pthread.h>

void clean_up_with_thread() {
  pthread_key_t key;
  pthread_key_create(&key, [](void*) { counter++; });
  pthread_setspecific(key, &counter);
}
#endif
