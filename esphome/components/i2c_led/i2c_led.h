// Joins the player to ESPHome: its I2C bus, its scheduler, its action and its radio.
#pragma once

#include <initializer_list>
#include <string>

#include "esphome/components/i2c/i2c_bus.h"
#include "esphome/components/json/json_util.h"
#include "esphome/core/component.h"

#include "player.h"

namespace esphome::i2c_led {

// It has no loop(). A timer runs only while writes wait, and shortly after.
class I2CLed final : public Component, public Hardware {
 public:
  I2CLed(i2c::I2CBus *bus, std::initializer_list<uint8_t> addresses);
  void setup() override;
  void dump_config() override;

  // Serves the package's action.
  void call(const char *hex, size_t length, JsonObject root);
  // Returns the listed addresses, in hex.
  const std::string &addresses() const { return this->addresses_; }

  Failure transfer(uint8_t address, const uint8_t *written, size_t writes, uint8_t *read, size_t reads) override;
  void wait_ms(uint8_t ms) override;
  uint32_t now_ms() override;
  uint32_t now_us() override;

 protected:
  void plan_next_turn_();
  void keep_radio_awake_(bool is_needed);

  i2c::I2CBus *bus_;
  std::string addresses_;
  uint32_t boot_{0};
  bool is_radio_kept_awake_{false};
  Player player_{*this};
};

}  // namespace esphome::i2c_led
