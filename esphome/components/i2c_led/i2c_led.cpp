#include "i2c_led.h"

#include <algorithm>

#include "esphome/components/network/util.h"
#include "esphome/core/alloc_helpers.h"
#include "esphome/core/application.h"
#include "esphome/core/defines.h"
#include "esphome/core/hal.h"
#include "esphome/core/helpers.h"
#include "esphome/core/log.h"

#ifdef USE_I2C_LED_RADIO_CONTROL
#include "esphome/components/wifi/wifi_component.h"
#endif

namespace esphome::i2c_led {

static const char *const TAG = "i2c_led";
static const char *const TURN_TIMER = "turn";
static const char *const FALLBACK_TIMER = "fallback";
static const char *const SYNC_TIMER = "sync";
// How often the node looks whether it has lost its network, while it has rows and a lease.
static constexpr uint32_t NETWORK_CHECK_MS = 500;
// Writing to flash stalls the node, so a button's rows are played first.
static constexpr uint32_t SYNC_DELAY_MS = 100;
// Long enough for a queue that ran dry to be filled again.
static constexpr uint32_t RADIO_LINGER_MS = 2000;

static void append_hex(std::string &text, std::initializer_list<uint8_t> bytes) {
  text += format_hex(bytes.begin(), bytes.size());
}

I2CLed::I2CLed(i2c::I2CBus *bus, std::initializer_list<uint8_t> addresses) : bus_(bus) {
  for (const uint8_t address : addresses)
    this->player_.allow(address);
  append_hex(this->addresses_, addresses);
}

void I2CLed::setup() {
  this->boot_ = random_uint32();
  this->storage_.load(this->fallback_, this->addresses_.size() / 2);
  this->update_fallback_();
}

void I2CLed::dump_config() {
  const RowTable &rows = this->fallback_.rows();
  ESP_LOGCONFIG(TAG, "I2C LED Drivers:\n  Addresses, in hex: %s\n  Fallback rows: %u of %u bytes",
                this->addresses_.c_str(), unsigned(rows.length()), unsigned(rows.room()));
}

void I2CLed::on_shutdown() {
  if (this->storage_.save_state(this->fallback_.state(true)))
    this->storage_.sync_state();
}

void I2CLed::call(const char *hex, size_t length, JsonObject root) {
  const Reply &reply = this->player_.call(hex, length);
  root["boot"] = this->boot_;
  root["allowed"] = this->addresses_;
  if (reply.error != nullptr) {
    root["error"] = reply.error;
    return;
  }
  if (this->fallback_.note_batch())
    this->update_fallback_();

  std::string waiting, failed;
  for (uint8_t address = 0; address < ADDRESSES; address++) {
    if (!this->player_.is_allowed(address))
      continue;
    if (const uint16_t count = this->player_.queue().count(address))
      append_hex(waiting, {address, uint8_t(count >> 8), uint8_t(count)});
    if (const Failure failure = this->player_.failure(address))
      append_hex(failed, {address, failure});
  }
  root["now"] = this->now_ms();
  root["room"] = uint32_t(this->player_.queue().room());
  root["waiting"] = waiting;
  root["failed"] = failed;
  root["us"] = reply.wire_us;
  root["status"] = std::string(reply.status, reply.questions);
  root["data"] = format_hex(reply.data, reply.bytes_read);
  // A call that leaves nothing waiting, such as a poll, does not keep the radio awake.
  if (!waiting.empty())
    this->plan_next_turn_();
}

void I2CLed::call_fallback(const char *hex, size_t length, JsonObject root) {
  const char *error = this->fallback_.call(hex, length);
  this->update_fallback_();
  root["boot"] = this->boot_;
  root["allowed"] = this->addresses_;
  if (error != nullptr) {
    root["error"] = error;
    return;
  }

  std::string played;
  for (const ChipState &chip : this->fallback_.chips()) {
    if (chip.row != ROW_NONE)
      append_hex(played, {chip.address, chip.row, chip.is_by_person});
  }
  root["room"] = uint32_t(this->fallback_.rows().room());
  root["checksum"] = this->fallback_.rows().checksum();
  root["absences"] = this->fallback_.absences();
  root["played"] = played;
  root["actions"] = this->has_actions_;
  root["supply"] = this->fallback_.has_supply();
}

void I2CLed::command(Command command, const std::vector<uint8_t> &addresses, uint32_t duration_ms) {
  if (this->fallback_.command(command, addresses, duration_ms))
    this->update_fallback_();
}

void I2CLed::update_fallback_() {
  const bool is_online = network::is_connected();
  if (this->was_online_ && !is_online)
    this->fallback_.end_lease();
  this->was_online_ = is_online;

  std::optional<uint32_t> due_in = this->fallback_.update();
  if (this->was_away_ != this->fallback_.is_away()) {
    this->was_away_ = this->fallback_.is_away();
    ESP_LOGI(TAG, "Home Assistant is %s", this->was_away_ ? "away" : "back");
  }
  if (this->was_away_ && this->player_.due_in()) {
    this->player_.play();
    if (this->player_.due_in())
      this->plan_next_turn_();
  }

  this->storage_.save_rows(this->fallback_.rows());
  if (this->storage_.save_state(this->fallback_.state(false)))
    this->set_timeout(SYNC_TIMER, SYNC_DELAY_MS, [this] { this->storage_.sync_state(); });

  if (!due_in)
    return;
  if (!this->was_away_ && !this->fallback_.rows().is_empty())
    due_in = std::min<uint32_t>(*due_in, NETWORK_CHECK_MS);
  this->set_timeout(FALLBACK_TIMER, std::max<uint32_t>(*due_in, 1), [this] { this->update_fallback_(); });
}

bool I2CLed::is_supply_on() {
#ifdef USE_SWITCH
  return this->supply_->state;
#else
  return true;
#endif
}

void I2CLed::switch_supply([[maybe_unused]] bool is_on) {
#ifdef USE_SWITCH
  if (is_on) {
    this->supply_->turn_on();
  } else {
    this->supply_->turn_off();
  }
#endif
}

void I2CLed::plan_next_turn_() {
  const auto due_in = this->player_.due_in();
  if (!due_in) {
    this->set_timeout(TURN_TIMER, RADIO_LINGER_MS, [this] { this->keep_radio_awake_(false); });
    return;
  }
  this->keep_radio_awake_(true);
  // Never at once, so that the node's other work gets in between two turns.
  this->set_timeout(TURN_TIMER, std::max<uint32_t>(*due_in, 1), [this] {
    this->player_.play();
    this->plan_next_turn_();
  });
  // The loop would plan its sleep without the new timer, and play up to 16 ms late.
  App.wake_loop_threadsafe();
}

void I2CLed::keep_radio_awake_(bool is_needed) {
  if (is_needed == this->is_radio_kept_awake_)
    return;
  this->is_radio_kept_awake_ = is_needed;
  ESP_LOGD(TAG, "%s", is_needed ? "Playing" : "At rest");
#ifdef USE_I2C_LED_RADIO_CONTROL
  auto *radio = wifi::global_wifi_component;
  if (is_needed) {
    radio->request_high_performance();
    radio->request_roaming_suppression();
  } else {
    radio->release_high_performance();
    radio->release_roaming_suppression();
  }
#endif
}

Failure I2CLed::transfer(uint8_t address, const uint8_t *written, size_t writes, uint8_t *read, size_t reads) {
  const i2c::ErrorCode code = this->bus_->write_readv(address, written, writes, read, reads);
  App.feed_wdt();
  if (code == i2c::ERROR_OK)
    return FAILURE_NONE;
#ifdef USE_ESP8266
  // This is its word for a line that is held low. Elsewhere it can mean an absent part.
  if (code == i2c::ERROR_UNKNOWN)
    return FAILURE_STUCK;
#endif
#if defined(USE_ESP8266) || defined(USE_RP2)
  // On these boards, ESPHome reports a read that the part refuses as a time-out.
  if (code == i2c::ERROR_TIMEOUT)
    return FAILURE_NO_ANSWER;
#endif
  return code == i2c::ERROR_TIMEOUT ? FAILURE_STUCK : FAILURE_NO_ANSWER;
}

// An ESP32's delay() can end up to a millisecond early.
void I2CLed::wait_ms(uint8_t ms) { delayMicroseconds(ms * 1000); }
uint32_t I2CLed::now_ms() { return millis(); }
uint32_t I2CLed::now_us() { return micros(); }

}  // namespace esphome::i2c_led
