// Keeps the fallback's rows and state in ESPHome's preferences.
//
// An ESP8266 and an RP2040 give out their few bytes in the order of asking. So `load` must run after
// every other component's setup, or it would move their records, such as the API's key.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "esphome/core/preferences.h"

#include "fallback.h"

namespace esphome::i2c_led {

class Storage {
 public:
  // Gives the fallback's table its size, loads what was saved, and starts the fallback.
  void load(Fallback &fallback, size_t chips);
  // Writes the rows to flash at once, if they have changed.
  void save_rows(const RowTable &rows);
  // Saves the state if it has changed, and returns whether `sync_state` must follow.
  bool save_state(const std::vector<uint8_t> &state);
  void sync_state();

 protected:
  void load_rows_(RowTable &rows, size_t chips);

  // The table's bytes, in equal parts. One checksum covers all, so a mixture is found at the next start.
  std::vector<ESPPreferenceObject> pages_;
  uint32_t saved_checksum_{0};
  ESPPreferenceObject state_;
  std::vector<uint8_t> saved_state_;
};

}  // namespace esphome::i2c_led
