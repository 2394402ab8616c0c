// Reads the steps of a batch straight from its hex. See docs/developers/node-protocol.md.
#pragma once

#include <cstddef>
#include <cstdint>

namespace esphome::i2c_led {

constexpr size_t LONGEST_TRANSFER = 128;
constexpr uint8_t LONGEST_PAUSE_MS = 5;

enum StepKind : uint8_t { STEP_OPEN, STEP_AT, STEP_WRITE, STEP_PAUSE, STEP_RESUME, STEP_READ, STEP_PROBE };

struct Step {
  uint8_t kind{0};
  uint8_t address{0};
  // The bytes to write or to read, or a pause's milliseconds.
  uint8_t count{0};
  uint8_t first_register{0};
  uint32_t time{0};
  uint8_t written[LONGEST_TRANSFER];
};

// Cheap to copy, and each copy reads on from the same place.
class Batch {
 public:
  Batch(const char *hex, size_t length) : at_(hex), end_(hex + length) { this->serial_ = this->number_(); }

  uint32_t serial() const { return this->serial_; }
  // Whether all that has been read so far made sense.
  bool is_sound() const { return this->is_sound_; }

  // Reads one step. Returns false at the end, or at the first mistake.
  bool next(Step &step) {
    if (this->at_ == this->end_)
      return false;
    step.kind = this->byte_(STEP_OPEN, STEP_PROBE);
    if (step.kind == STEP_OPEN) {
      this->is_sound_ &= this->is_first_;
    } else if (step.kind == STEP_AT) {
      step.time = this->number_();
    } else {
      step.address = this->byte_();
    }
    if (step.kind == STEP_WRITE) {
      step.count = this->byte_(1, LONGEST_TRANSFER);
      for (size_t i = 0; i < step.count; i++)
        step.written[i] = this->byte_();
    } else if (step.kind == STEP_PAUSE) {
      step.count = this->byte_(1, LONGEST_PAUSE_MS);
    } else if (step.kind == STEP_READ) {
      step.first_register = this->byte_();
      step.count = this->byte_(1, LONGEST_TRANSFER);
    }
    this->is_first_ = false;
    return this->is_sound_;
  }

 protected:
  uint8_t refuse_() {
    this->is_sound_ = false;
    return 0;
  }

  uint8_t digit_() {
    if (this->at_ == this->end_)
      return this->refuse_();
    const char digit = *this->at_++;
    if (digit >= '0' && digit <= '9')
      return digit - '0';
    const char lower = digit | 0x20;
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : this->refuse_();
  }

  uint8_t byte_(uint8_t least = 0, uint8_t most = 0xFF) {
    const uint8_t high = this->digit_();
    const uint8_t value = high << 4 | this->digit_();
    return value >= least && value <= most ? value : this->refuse_();
  }

  uint32_t number_() {
    uint32_t value = 0;
    for (int i = 0; i < 4; i++)
      value = value << 8 | this->byte_();
    return value;
  }

  const char *at_;
  const char *end_;
  uint32_t serial_{0};
  bool is_sound_{true};
  bool is_first_{true};
};

}  // namespace esphome::i2c_led
