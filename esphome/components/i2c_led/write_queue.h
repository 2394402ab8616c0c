// The writes and pauses that wait for their time, packed in their order of arrival.
#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>

#include "batch.h"

namespace esphome::i2c_led {

constexpr size_t ADDRESSES = 128;
constexpr size_t QUEUE_BYTES = 6144;
constexpr uint32_t FURTHEST_AHEAD_MS = 2000;

// A view of one entry, good until the queue next changes.
struct Entry {
  // Its time (4), its address, and its length. A pause is a length beyond the longest.
  static constexpr size_t HEADER = 6;

  uint32_t time() const {
    uint32_t time;
    memcpy(&time, this->start, sizeof time);  // An ESP8266 cannot load an unaligned word.
    return time;
  }
  uint8_t address() const { return this->start[4]; }
  bool is_pause() const { return this->start[5] > LONGEST_TRANSFER; }
  uint8_t pause_ms() const { return this->start[5] - LONGEST_TRANSFER; }
  size_t length() const { return this->is_pause() ? 0 : this->start[5]; }
  const uint8_t *bytes() const { return this->start + HEADER; }
  size_t size() const { return HEADER + this->length(); }

  // Zero or less once it is due. Since no entry is further ahead than FURTHEST_AHEAD_MS,
  // every other time is a past one, however the clock has wrapped.
  int64_t due_in(uint32_t now) const {
    const uint32_t ahead = this->time() - now;
    return ahead <= FURTHEST_AHEAD_MS ? int64_t{ahead} : int64_t{ahead} - (int64_t{1} << 32);
  }

  const uint8_t *start;
};

class WriteQueue {
 public:
  static size_t size_of(const Step &step) { return Entry::HEADER + (step.kind == STEP_WRITE ? step.count : 0); }

  size_t room() const { return QUEUE_BYTES - this->used_; }
  void clear() { this->used_ = 0; }

  // Adds a write or a pause. The caller has checked its address, and that there is room.
  void push(const Step &step, uint32_t time) {
    uint8_t *start = this->bytes_ + this->used_;
    memcpy(start, &time, sizeof time);
    start[4] = step.address;
    start[5] = step.kind == STEP_WRITE ? step.count : LONGEST_TRANSFER + step.count;
    memcpy(start + Entry::HEADER, step.written, Entry{start}.length());
    this->used_ += size_of(step);
  }

  // Returns the entry that is due earliest, among those that are first for their address.
  std::optional<Entry> next(uint32_t now) const {
    std::bitset<ADDRESSES> seen;
    std::optional<Entry> best;
    this->for_each_([&](Entry entry) {
      if (!seen[entry.address()] && (!best || entry.due_in(now) < best->due_in(now)))
        best = entry;
      seen[entry.address()] = true;
    });
    return best;
  }

  std::optional<Entry> first_of(uint8_t address) const {
    std::optional<Entry> first;
    this->for_each_([&](Entry entry) {
      if (!first && entry.address() == address)
        first = entry;
    });
    return first;
  }

  uint16_t count(uint8_t address) const {
    uint16_t count = 0;
    this->for_each_([&](Entry entry) { count += entry.address() == address; });
    return count;
  }

  void remove(Entry entry) {
    const size_t at = entry.start - this->bytes_, size = entry.size();
    this->used_ -= size;
    memmove(this->bytes_ + at, entry.start + size, this->used_ - at);
  }

  void remove_all_of(uint8_t address) {
    size_t kept = 0;
    this->for_each_([&](Entry entry) {
      if (entry.address() == address)
        return;
      const size_t size = entry.size();
      memmove(this->bytes_ + kept, entry.start, size);
      kept += size;
    });
    this->used_ = kept;
  }

 protected:
  template<typename Visit> void for_each_(Visit visit) const {
    for (size_t at = 0; at < this->used_;) {
      const Entry entry{this->bytes_ + at};
      at += entry.size();  // First, since the visit may overwrite it.
      visit(entry);
    }
  }

  size_t used_{0};
  uint8_t bytes_[QUEUE_BYTES];
};

}  // namespace esphome::i2c_led
