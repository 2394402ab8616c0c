#include "player.h"

#include <algorithm>

namespace esphome::i2c_led {

static constexpr size_t LONGEST_BATCH = 2048;
// ESPHome complains of a component that keeps its loop for 50 ms.
static constexpr uint32_t TURN_MS = 30;
static constexpr uint32_t LONGEST_TURN_MS = 300;
// A part that is merely absent fails far sooner than this.
static constexpr uint32_t STUCK_MS = 80;

// 0x00 speaks to every part at once.
static bool is_reserved(uint8_t address) { return address < 0x08 || address > 0x77; }
// An empty write can damage an EEPROM.
static bool may_be_eeprom(uint8_t address) { return (address & 0xF0) == 0x50; }
static bool is_queued(const Step &step) { return step.kind == STEP_WRITE || step.kind == STEP_PAUSE; }
static bool is_question(const Step &step) { return step.kind == STEP_READ || step.kind == STEP_PROBE; }

void Player::allow(uint8_t address) {
  if (!is_reserved(address))
    this->allowed_[address] = true;
}

const Reply &Player::call(const char *hex, size_t length) {
  const uint32_t start = this->hardware_.now_ms();
  const Batch batch(hex, length);
  this->reply_ = {};
  this->reply_.error = length > 2 * LONGEST_BATCH ? "too_long" : this->check_(batch, start);
  if (this->reply_.error != nullptr)
    return this->reply_;

  this->has_found_stuck_ = false;
  this->take_(batch, start);
  this->play();
  this->answer_(batch, start);
  std::swap(this->reply_.wire_us, this->wire_us_);
  return this->reply_;
}

const char *Player::check_(Batch batch, uint32_t now) const {
  bool opens = false, is_unlisted = false, is_too_early = false;
  size_t needed = 0, questions = 0, bytes_read = 0;
  for (Step step; batch.next(step);) {
    if (step.kind == STEP_OPEN) {
      opens = true;
    } else if (step.kind == STEP_AT) {
      is_too_early |= int32_t(step.time - now) > int32_t(FURTHEST_AHEAD_MS);
    } else if (step.kind != STEP_PROBE) {
      is_unlisted |= !this->is_allowed(step.address);
    }
    needed += is_queued(step) ? WriteQueue::size_of(step) : 0;
    questions += is_question(step);
    bytes_read += step.kind == STEP_READ ? step.count : 0;
  }
  if (!batch.is_sound() || questions > MOST_QUESTIONS || bytes_read > MOST_READ)
    return "malformed";
  if (!opens && this->serial_ != uint32_t(batch.serial() - 1))
    return "out_of_step";
  if (is_unlisted)
    return "not_allowed";
  if (is_too_early)
    return "bad_time";
  if (needed > (opens ? QUEUE_BYTES : this->queue_.room()))
    return "full";
  return nullptr;
}

void Player::take_(Batch batch, uint32_t now) {
  this->serial_ = batch.serial();
  uint32_t time = now;
  for (Step step; batch.next(step);) {
    if (step.kind == STEP_OPEN) {
      this->queue_.clear();
      std::fill_n(this->failures_, ADDRESSES, FAILURE_NONE);
    } else if (step.kind == STEP_AT) {
      time = step.time;
    } else if (step.kind == STEP_RESUME) {
      this->resume(step.address);
    } else if (is_queued(step) && this->failures_[step.address] == FAILURE_NONE) {
      this->queue_.push(step, time);
    }
  }
}

void Player::push(const Step &step) {
  if (this->is_allowed(step.address))
    this->queue_.push(step, this->hardware_.now_ms());
}

void Player::play() {
  const uint32_t start = this->hardware_.now_ms();
  uint32_t now = start;
  std::optional<Entry> entry = this->queue_.next(now);
  while (entry && entry->due_in(now) <= 0) {
    const uint8_t address = entry->address();
    const uint32_t time = entry->time();
    this->play_entry_(*entry);
    now = this->hardware_.now_ms();
    if (now - start < TURN_MS) {
      entry = this->queue_.next(now);
      continue;
    }
    // The turn is over, but a chip should not be left showing half a frame.
    entry = this->queue_.first_of(address);
    if (now - start >= LONGEST_TURN_MS || (entry && entry->time() != time))
      return;
  }
}

std::optional<uint32_t> Player::due_in() const {
  const uint32_t now = this->hardware_.now_ms();
  if (const auto entry = this->queue_.next(now))
    return uint32_t(std::max<int64_t>(entry->due_in(now), 0));
  return std::nullopt;
}

void Player::play_entry_(Entry entry) {
  if (entry.is_pause()) {
    this->hardware_.wait_ms(entry.pause_ms());
  } else if (this->transfer_(entry.address(), entry.bytes(), entry.length(), nullptr, 0) != FAILURE_NONE) {
    return;  // The entry is gone, with all others of its address.
  }
  this->queue_.remove(entry);
}

void Player::answer_(Batch batch, uint32_t start) {
  Reply &reply = this->reply_;
  for (Step step; batch.next(step);) {
    if (!is_question(step))
      continue;
    const bool is_over = this->has_found_stuck_ || this->hardware_.now_ms() - start >= LONGEST_TURN_MS;
    reply.status[reply.questions++] = is_over ? '.' : this->ask_(step, reply.data + reply.bytes_read);
    reply.bytes_read += step.kind == STEP_READ ? step.count : 0;
  }
}

char Player::ask_(const Step &step, uint8_t *into) {
  Failure failure;
  if (step.kind == STEP_PROBE) {
    if (is_reserved(step.address) || (may_be_eeprom(step.address) && !this->is_allowed(step.address)))
      return 'x';
    failure = this->transfer_(step.address, nullptr, 0, nullptr, 0);
  } else {
    if (this->failures_[step.address] != FAILURE_NONE)
      return '-';
    failure = this->transfer_(step.address, &step.first_register, 1, into, step.count);
    if (failure != FAILURE_NONE)
      std::fill_n(into, step.count, 0);
  }
  return failure == FAILURE_NONE ? '0' : failure == FAILURE_STUCK ? 's' : 'n';
}

Failure Player::transfer_(uint8_t address, const uint8_t *written, size_t writes, uint8_t *read, size_t reads) {
  const uint32_t start = this->hardware_.now_us();
  Failure failure = this->hardware_.transfer(address, written, writes, read, reads);
  const uint32_t lasted = this->hardware_.now_us() - start;
  if (failure != FAILURE_NONE && lasted >= STUCK_MS * 1000)
    failure = FAILURE_STUCK;
  this->has_found_stuck_ |= failure == FAILURE_STUCK;

  const bool is_probe = writes == 0;
  if (is_probe)
    return failure;
  if (failure == FAILURE_NONE) {
    this->wire_us_ += lasted;
  } else {
    // A chip's later writes may be safe only after its earlier ones.
    this->failures_[address] = failure;
    this->queue_.remove_all_of(address);
  }
  return failure;
}

}  // namespace esphome::i2c_led
