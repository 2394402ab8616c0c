// Joins the player and the fallback to ESPHome: its I2C bus, scheduler, actions, switch and radio.
#pragma once

#include <initializer_list>
#include <string>
#include <vector>

#include "esphome/components/i2c/i2c_bus.h"
#include "esphome/components/json/json_util.h"
#include "esphome/core/component.h"
#include "esphome/core/defines.h"

#ifdef USE_SWITCH
#include "esphome/components/switch/switch.h"
#endif

#include "fallback.h"
#include "player.h"
#include "storage.h"

namespace esphome::i2c_led {

// The component has no loop(). One timer plays the queue, and another serves the fallback.
class I2CLed final : public Component, public Hardware, public Supply {
 public:
  I2CLed(i2c::I2CBus *bus, std::initializer_list<uint8_t> addresses);
  void setup() override;
  void dump_config() override;
  void on_shutdown() override;
  // Storage must come after all other components' preferences. See storage.h.
  float get_setup_priority() const override { return setup_priority::LATE - 1; }

#ifdef USE_SWITCH
  void set_supply(switch_::Switch *supply, uint32_t on_delay_ms) {
    this->supply_ = supply;
    this->fallback_.set_supply(this, on_delay_ms);
  }
#endif
  // Notes that the node's YAML has one of the fallback's actions.
  void set_has_actions() { this->has_actions_ = true; }

  // Serve the package's two actions.
  void call(const char *hex, size_t length, JsonObject root);
  void call_fallback(const char *hex, size_t length, JsonObject root);
  // Serve the actions and the condition of the node's own automations.
  void command(Command command, const std::vector<uint8_t> &addresses, uint32_t duration_ms);
  bool is_in_fallback() const { return this->fallback_.is_away(); }
  // Returns the listed addresses, in hex.
  const std::string &addresses() const { return this->addresses_; }

  Failure transfer(uint8_t address, const uint8_t *written, size_t writes, uint8_t *read, size_t reads) override;
  void wait_ms(uint8_t ms) override;
  uint32_t now_ms() override;
  uint32_t now_us() override;
  bool is_supply_on() override;
  void switch_supply(bool is_on) override;

 protected:
  void update_fallback_();
  void plan_next_turn_();
  void keep_radio_awake_(bool is_needed);

  i2c::I2CBus *bus_;
  std::string addresses_;
  uint32_t boot_{0};
  bool is_radio_kept_awake_{false};
  bool has_actions_{false};
  bool was_away_{false};
  bool was_online_{false};
#ifdef USE_SWITCH
  switch_::Switch *supply_{nullptr};
#endif
  Player player_{*this};
  Fallback fallback_{player_, *this};
  Storage storage_;
};

#ifdef USE_ESP8266
static_assert(sizeof(I2CLed) + MOST_HEAP_WITH_SLOTS <= 9 * 1024, "An ESP8266 cannot spare more");
#endif

}  // namespace esphome::i2c_led
