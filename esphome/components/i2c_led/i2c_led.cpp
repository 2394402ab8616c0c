#include "i2c_led.h"

#include <algorithm>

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

void I2CLed::setup() { this->boot_ = random_uint32(); }

void I2CLed::dump_config() { ESP_LOGCONFIG(TAG, "I2C LED Drivers:\n  Addresses, in hex: %s", this->addresses_.c_str()); }

void I2CLed::call(const char *hex, size_t length, JsonObject root) {
  const Reply &reply = this->player_.call(hex, length);
  root["boot"] = this->boot_;
  root["allowed"] = this->addresses_;
  if (reply.error != nullptr) {
    root["error"] = reply.error;
    return;
  }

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
  return code == i2c::ERROR_TIMEOUT ? FAILURE_STUCK : FAILURE_NO_ANSWER;
}

// An ESP32's delay() can end up to a millisecond early.
void I2CLed::wait_ms(uint8_t ms) { delayMicroseconds(ms * 1000); }
uint32_t I2CLed::now_ms() { return millis(); }
uint32_t I2CLed::now_us() { return micros(); }

}  // namespace esphome::i2c_led
