// Stands in for ESPHome's preferences: a flash that can lose power while it is written.
// Unlike the real ones, it has no checksum of its own, so the component must find all damage.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <vector>

namespace esphome {

struct PowerCut {};

struct Flash {
  using Records = std::map<uint32_t, std::vector<uint8_t>>;
  Records written, unsynced;
  // How many more bytes can be written before the power fails. It is negative for no limit.
  int bytes_until_cut = -1;
};
inline Flash flash;

struct ESPPreferenceObject {
  bool save(const uint8_t *bytes, size_t size) {
    if (this->key != 0)
      flash.unsynced[this->key].assign(bytes, bytes + size);
    return this->key != 0;
  }
  bool load(uint8_t *bytes, size_t size) {
    const auto record = flash.written.find(this->key);
    if (record == flash.written.end() || record->second.size() != size)
      return false;
    std::copy_n(record->second.begin(), size, bytes);
    return true;
  }
  uint32_t key = 0;
};

struct ESPPreferences {
  // An ESP8266 has 112 bytes of flash left once Wi-Fi and the API have theirs.
  ESPPreferenceObject make_preference(size_t size, uint32_t key, bool in_flash = false) {
    return {in_flash && size > 112 ? 0 : key};
  }
  bool sync() {
    for (const auto &[key, bytes] : flash.unsynced) {
      flash.written[key].resize(bytes.size());
      for (size_t i = 0; i < bytes.size(); i++) {
        if (flash.bytes_until_cut >= 0 && flash.bytes_until_cut-- == 0)
          throw PowerCut();
        flash.written[key][i] = bytes[i];
      }
    }
    flash.unsynced.clear();
    return true;
  }
};
inline ESPPreferences preferences;
inline ESPPreferences *global_preferences = &preferences;

}  // namespace esphome
