// A bus with seeded faults, and a clock that only the bus and the test move.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <random>
#include <set>
#include <tuple>
#include <vector>

#include "player.h"

#define CHECK(condition) \
  if (!(condition)) { \
    fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition); \
    abort(); \
  }

using namespace esphome::i2c_led;
using Bytes = std::vector<uint8_t>;

const std::set<int> LISTED{0x08, 0x3A, 0x3C, 0x54, 0x77};
constexpr int SLOWEST_TRANSFER_MS = 100;

struct Bench final : Hardware {
  // When it began, the address, the bytes written and the number read. A pause has address -1.
  using Event = std::tuple<uint64_t, int, Bytes, size_t>;

  // The milliseconds wrap within the first minute. Half the seeds have a slow bus.
  explicit Bench(unsigned seed) : dice(seed), us_per_byte(seed % 2 ? 23 : 180) {
    us = ((uint64_t{1} << 32) - dice() % 60'000) * 1000;
  }

  Failure transfer(uint8_t address, const uint8_t *written, size_t writes, uint8_t *read, size_t reads) override {
    // The guards, whatever the model says.
    CHECK(address >= 0x08 && address <= 0x77);
    CHECK(LISTED.contains(address) || (!writes && !reads && (address < 0x50 || address > 0x5F)));
    CHECK(writes <= 128 && reads <= 128);

    events.emplace_back(us, address, Bytes(written, written + writes), reads);
    for (size_t i = 0; i < reads; i++)
      read[i] = dice();
    switch (dice() % 400) {
      case 0:
        return FAILURE_STUCK;
      case 1:
        us += SLOWEST_TRANSFER_MS * 1000;
        return FAILURE_NO_ANSWER;
      case 2:
        return FAILURE_NO_ANSWER;
    }
    // Some releases of ESPHome spend this long on each absent part.
    us += LISTED.contains(address) ? (1 + writes + reads) * us_per_byte : 24'000;
    return LISTED.contains(address) ? FAILURE_NONE : FAILURE_NO_ANSWER;
  }

  void wait_ms(uint8_t ms) override {
    events.emplace_back(us, -1, Bytes{}, ms);
    us += ms * 1000;
  }
  uint32_t now_ms() override { return ms(); }
  uint32_t now_us() override { return us; }
  int64_t ms() const { return us / 1000; }

  std::mt19937 dice;
  unsigned us_per_byte;
  uint64_t us;
  std::vector<Event> events;
};
