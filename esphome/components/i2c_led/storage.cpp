#include "storage.h"

#include "esphome/core/defines.h"
#include "esphome/core/log.h"

namespace esphome::i2c_led {

static const char *const TAG = "i2c_led";
static constexpr uint32_t STATE_KEY = 0x12C1ED00;
static constexpr uint32_t FIRST_PAGE_KEY = STATE_KEY + 1;

void Storage::load(Fallback &fallback, size_t chips) {
  this->saved_state_.resize(Fallback::state_size(chips));
#ifdef USE_ESP8266
  // The state changes with each press, so it goes to RTC memory, which does not wear.
  this->state_ = global_preferences->make_preference(this->saved_state_.size(), STATE_KEY, false);
#else
  this->state_ = global_preferences->make_preference(this->saved_state_.size(), STATE_KEY);
#endif
  this->state_.load(this->saved_state_.data(), this->saved_state_.size());

  RowTable &rows = fallback.rows();
  this->load_rows_(rows, chips);
  // A table that fails its checks is overwritten, so that no other firmware can bring it back.
  this->saved_checksum_ = rows.check_loaded() ? rows.checksum() : ~rows.checksum();
  fallback.start(this->saved_state_);
}

#if defined(USE_ESP8266) || defined(USE_RP2)
// Takes the largest slot that is left.
void Storage::load_rows_(RowTable &rows, size_t) {
  // A Wi-Fi that starts later would find no room for its own record.
#ifndef USE_I2C_LED_LATE_WIFI
  for (size_t size = LARGEST_SLOT; size > RowTable::HEADER; size -= 4) {
    ESPPreferenceObject page = global_preferences->make_preference(size, FIRST_PAGE_KEY, true);
    rows.resize(size);
    // Only a slot that exists can be loaded or saved.
    if (page.load(rows.bytes(), size) || page.save(rows.bytes(), size)) {
      this->pages_.push_back(page);
      return;
    }
  }
#endif
  rows.resize(RowTable::HEADER);
}
#else
// A page has room for any two chips, and is within the 255 bytes that a record can have on Linux.
static constexpr size_t PAGE_SIZE_BYTES = 252;

void Storage::load_rows_(RowTable &rows, size_t chips) {
  const size_t pages = chips / 2 + 1;
  rows.resize(pages * PAGE_SIZE_BYTES);
  rows.bytes()[0] ^= 0xFF;  // The checksum fails unless the first page loads.
  for (size_t page = 0; page < pages; page++) {
    this->pages_.push_back(global_preferences->make_preference(PAGE_SIZE_BYTES, FIRST_PAGE_KEY + page));
    this->pages_.back().load(rows.bytes() + page * PAGE_SIZE_BYTES, PAGE_SIZE_BYTES);
  }
}
#endif

void Storage::save_rows(const RowTable &rows) {
  if (rows.checksum() == this->saved_checksum_ || this->pages_.empty())
    return;
  this->saved_checksum_ = rows.checksum();
  const size_t size = rows.size() / this->pages_.size();
  bool is_saved = true;
  for (size_t page = 0; page * size < RowTable::HEADER + rows.length(); page++)
    is_saved &= this->pages_[page].save(rows.bytes() + page * size, size);
  if (global_preferences->sync() && is_saved) {
    ESP_LOGD(TAG, "Saved %u bytes of fallback rows", unsigned(rows.length()));
  } else {
    ESP_LOGE(TAG, "Could not save the fallback rows");
  }
}

bool Storage::save_state(const std::vector<uint8_t> &state) {
  if (state == this->saved_state_ || this->saved_state_.empty())
    return false;
  this->saved_state_ = state;
  return this->state_.save(state.data(), state.size());
}

void Storage::sync_state() {
  // An ESP8266's state is not in flash. An RP2040 erases a whole sector for each save, so its state
  // waits for ESPHome, which saves once a minute and at a shutdown.
#if !defined(USE_ESP8266) && !defined(USE_RP2)
  global_preferences->sync();
#endif
}

}  // namespace esphome::i2c_led
