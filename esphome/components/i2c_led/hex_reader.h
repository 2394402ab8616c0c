// Reads bytes and numbers straight from the hex that an action was given.
#pragma once

#include <cstddef>
#include <cstdint>

namespace esphome::i2c_led {

// After a mistake, such as an early end, the value read is 0 and `is_sound` is false.
class HexReader {
 public:
  HexReader(const char *hex, size_t length) : at_(hex), end_(hex + length) {}

  // Whether all that has been read so far made sense.
  bool is_sound() const { return this->is_sound_; }
  bool is_at_end() const { return this->at_ == this->end_; }

  uint8_t byte(uint8_t least = 0, uint8_t most = 0xFF) {
    const uint8_t high = this->digit_();
    const uint8_t value = high << 4 | this->digit_();
    return value >= least && value <= most ? value : this->refuse_();
  }

  // Reads four bytes, the high one first.
  uint32_t number() {
    uint32_t value = 0;
    for (int i = 0; i < 4; i++)
      value = value << 8 | this->byte();
    return value;
  }

 protected:
  uint8_t refuse_() {
    this->is_sound_ = false;
    return 0;
  }

  uint8_t digit_() {
    if (this->is_at_end())
      return this->refuse_();
    const char digit = *this->at_++;
    if (digit >= '0' && digit <= '9')
      return digit - '0';
    const char lower = digit | 0x20;
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : this->refuse_();
  }

  const char *at_;
  const char *end_;
  bool is_sound_{true};
};

}  // namespace esphome::i2c_led
