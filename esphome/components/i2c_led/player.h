// Version 2 of docs/developers/node-protocol.md, in plain C++ and fixed memory.
#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "batch.h"
#include "write_queue.h"

namespace esphome::i2c_led {

constexpr size_t MOST_QUESTIONS = 128;
constexpr size_t MOST_READ = 256;

// The values are those of a reply's `failed`.
enum Failure : uint8_t { FAILURE_NONE, FAILURE_NO_ANSWER, FAILURE_STUCK };

// All that the player needs from the machine that it runs on.
class Hardware {
 public:
  virtual Failure transfer(uint8_t address, const uint8_t *written, size_t writes, uint8_t *read, size_t reads) = 0;
  virtual void wait_ms(uint8_t ms) = 0;
  virtual uint32_t now_ms() = 0;
  virtual uint32_t now_us() = 0;

 protected:
  ~Hardware() = default;
};

// What became of a batch, and of its questions: its reads and probes.
struct Reply {
  // Null unless the batch was refused.
  const char *error;
  uint32_t wire_us;
  size_t questions;
  size_t bytes_read;
  char status[MOST_QUESTIONS];
  uint8_t data[MOST_READ];
};

class Player {
 public:
  explicit Player(Hardware &hardware) : hardware_(hardware) {}

  // Lets an address be written and read, unless I2C reserves it.
  void allow(uint8_t address);
  bool is_allowed(uint8_t address) const { return address < ADDRESSES && this->allowed_[address]; }
  Failure failure(uint8_t address) const { return this->failures_[address]; }
  const WriteQueue &queue() const { return this->queue_; }

  // Takes a batch whole, or not at all. The reply is good until the next call.
  const Reply &call(const char *hex, size_t length);
  // Plays what is due, for one short turn.
  void play();
  // Returns the milliseconds until there is more to play, unless the queue is empty.
  std::optional<uint32_t> due_in() const;

  // Refuses every batch until an Open, because the chips may no longer hold what Home Assistant sent.
  void end_session() { this->serial_.reset(); }
  // Forgets an address's failure, as the step Resume does.
  void resume(uint8_t address) { this->failures_[address] = FAILURE_NONE; }
  // Queues a write or a pause of the node's own for now. The caller has checked that there is room.
  void push(const Step &step);

 protected:
  const char *check_(Batch batch, uint32_t now) const;
  void take_(Batch batch, uint32_t now);
  void play_entry_(Entry entry);
  void answer_(Batch batch, uint32_t start);
  char ask_(const Step &step, uint8_t *into);
  Failure transfer_(uint8_t address, const uint8_t *written, size_t writes, uint8_t *read, size_t reads);

  Hardware &hardware_;
  std::bitset<ADDRESSES> allowed_;
  Failure failures_[ADDRESSES]{};
  // Of the last batch that was taken. There is none until an Open.
  std::optional<uint32_t> serial_;
  uint32_t wire_us_{0};
  bool has_found_stuck_{false};
  Reply reply_{};
  WriteQueue queue_;
};

static_assert(sizeof(Player) <= 8192, "An ESP8266 cannot spare more");

}  // namespace esphome::i2c_led
