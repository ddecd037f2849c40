// A function ignores the registers and stack slots that it has no parameter for. So one call that fills them all suits
// every signature, once each argument is where the processor's calling convention wants it.
#include "text_call.h"

#include <array>
#include <cstdlib>
#include <cstring>
#include <tuple>

namespace pal {
namespace {

constexpr size_t kMaxWords = 32;

[[maybe_unused]] double AsDouble(uint64_t word) {
  double number;
  std::memcpy(&number, &word, sizeof number);
  return number;
}

template <typename... Arguments>
[[maybe_unused]] const char* CallAs(void* function, Arguments... arguments) {
  return reinterpret_cast<const char* (*)(Arguments...)>(function)(arguments...);
}

#if defined(_WIN64) && (defined(__x86_64__) || defined(_M_X64))

constexpr int kMaxParameters = kMaxWords;

// An argument's position decides its place. The first four are in registers of their own kind, and the rest on the stack.
template <typename... Chosen>
const char* Call(void* function, const uint64_t* words, uint32_t count, uint32_t floating, Chosen... chosen) {
  constexpr size_t kRegisters = 4, kNext = sizeof...(Chosen);
  if constexpr (kNext < kRegisters) {
    const uint64_t word = kNext < count ? words[kNext] : 0;
    if ((floating >> kNext & 1) != 0) return Call(function, words, count, floating, chosen..., AsDouble(word));
    return Call(function, words, count, floating, chosen..., word);
  } else {
    std::array<uint64_t, kMaxWords - kRegisters> stack{};
    for (size_t i = kRegisters; i < count; i++) stack[i - kRegisters] = words[i];
    return std::apply([&](auto... rest) { return CallAs(function, chosen..., rest...); }, stack);
  }
}

#elif defined(__x86_64__) || defined(__aarch64__) || defined(_M_ARM64)

#if defined(__x86_64__)
constexpr size_t kIntegerRegisters = 6;
#else
constexpr size_t kIntegerRegisters = 8;
#endif
constexpr size_t kFloatingRegisters = 8;

// Apple's arm64 packs the arguments on the stack by their sizes, so there they must fit in the registers.
#if defined(__APPLE__) && defined(__aarch64__)
constexpr int kMaxParameters = 8;
#else
constexpr int kMaxParameters = kMaxWords;
#endif

// Each kind of argument fills its own registers, and the rest go on the stack in order.
const char* Call(void* function, const uint64_t* words, uint32_t count, uint32_t floating) {
  std::array<uint64_t, kIntegerRegisters> integers{};
  std::array<double, kFloatingRegisters> doubles{};
  std::array<uint64_t, kMaxWords - kIntegerRegisters> stack{};
  size_t integer_count = 0, double_count = 0, stack_count = 0;
  for (uint32_t i = 0; i < count; i++) {
    const bool is_floating = (floating >> i & 1) != 0;
    if (is_floating && double_count < doubles.size()) {
      doubles[double_count++] = AsDouble(words[i]);
    } else if (!is_floating && integer_count < integers.size()) {
      integers[integer_count++] = words[i];
    } else {
      stack[stack_count++] = words[i];
    }
  }

  const auto call = [function](auto... arguments) { return CallAs(function, arguments...); };
  return std::apply(call, std::tuple_cat(integers, doubles, stack));
}

#else

constexpr int kMaxParameters = 0;

const char* Call(void* function, const uint64_t*, uint32_t, uint32_t) { return CallAs(function); }

#endif

}  // namespace

const int kMaxTextCallParameters = kMaxParameters;

bool CallForText(void* function, const uint64_t* words, uint32_t count, uint32_t floating, uint64_t* text) {
  *text = 0;
  const char* const result = Call(function, words, count, floating);
  if (result == nullptr) return true;

  const size_t length = std::strlen(result);
  auto* const copy = static_cast<char*>(std::malloc(length + 1));
  if (copy == nullptr) return false;
  std::memcpy(copy, result, length);
  copy[length] = '\0';
  *text = reinterpret_cast<uintptr_t>(copy);
  return true;
}

void FreeText(char* text) { std::free(text); }

}  // namespace pal
