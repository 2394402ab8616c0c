// The actions and the condition that the node's own automations can use.
#pragma once

#include <vector>

#include "esphome/core/automation.h"

#include "i2c_led.h"

namespace esphome::i2c_led {

template<typename... Ts> class FallbackAction final : public Action<Ts...> {
 public:
  FallbackAction(I2CLed *parent, Command command, uint32_t duration_ms)
      : parent_(parent), command_(command), duration_ms_(duration_ms) {}
  void add_address(uint8_t address) { this->addresses_.push_back(address); }

 protected:
  void play(const Ts &...) override { this->parent_->command(this->command_, this->addresses_, this->duration_ms_); }

  I2CLed *parent_;
  Command command_;
  uint32_t duration_ms_;
  std::vector<uint8_t> addresses_;
};

template<typename... Ts> class InFallbackCondition final : public Condition<Ts...> {
 public:
  explicit InFallbackCondition(I2CLed *parent) : parent_(parent) {}
  bool check(const Ts &...) override { return this->parent_->is_in_fallback(); }

 protected:
  I2CLed *parent_;
};

}  // namespace esphome::i2c_led
