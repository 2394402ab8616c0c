// Reads the steps of a batch straight from its hex. See docs/developers/node-protocol.md.
#pragma once

#include <cstddef>
#include <cstdint>

#include "hex_reader.h"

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
class Batch : public HexReader {
 public:
  Batch(const char *hex, size_t length) : HexReader(hex, length) { this->serial_ = this->number(); }

  uint32_t serial() const { return this->serial_; }

  // Reads one step. Returns false at the end, or at the first mistake.
  bool next(Step &step) {
    if (this->is_at_end())
      return false;
    step.kind = this->byte(STEP_OPEN, STEP_PROBE);
    if (step.kind == STEP_OPEN) {
      this->is_sound_ &= this->is_first_;
    } else if (step.kind == STEP_AT) {
      step.time = this->number();
    } else {
      step.address = this->byte();
    }
    if (step.kind == STEP_WRITE) {
      step.count = this->byte(1, LONGEST_TRANSFER);
      for (size_t i = 0; i < step.count; i++)
        step.written[i] = this->byte();
    } else if (step.kind == STEP_PAUSE) {
      step.count = this->byte(1, LONGEST_PAUSE_MS);
    } else if (step.kind == STEP_READ) {
      step.first_register = this->byte();
      step.count = this->byte(1, LONGEST_TRANSFER);
    }
    this->is_first_ = false;
    return this->is_sound_;
  }

 protected:
  uint32_t serial_{0};
  bool is_first_{true};
};

}  // namespace esphome::i2c_led
