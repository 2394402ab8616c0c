// Plays the stored rows while Home Assistant is away, in plain C++.
// See "The fallback" in docs/developers/node-protocol.md.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "player.h"
#include "row_table.h"

namespace esphome::i2c_led {

enum Command : uint8_t { COMMAND_ON, COMMAND_OFF, COMMAND_TOGGLE };

// What Home Assistant's last frame shows on a chip. The values are those of the call Renew.
enum LastFrame : uint8_t { FRAME_DARK, FRAME_LIT, FRAME_LEFT_ON, FRAME_LEFT_ON_OUTSIDE_ROW };

// The switch of the LEDs' power supply, which may power the chips too.
class Supply {
 public:
  virtual bool is_supply_on() = 0;
  virtual void switch_supply(bool is_on) = 0;

 protected:
  ~Supply() = default;
};

struct ChipState {
  bool is_lit() const { return this->is_timed || this->row == ROW_LIT; }

  // While `is_timed`, the chip is lit until this time. Then it shows `row` again.
  uint32_t lit_until;
  uint8_t address;
  // ROW_NONE while the chip holds Home Assistant's last frame.
  Row row;
  LastFrame last_frame;
  bool is_by_person : 1;
  bool is_timed : 1;
  // Whether the chip's row has yet to be queued.
  bool is_due : 1;
  // Whether the chip was last written by one of its rows, and not by Home Assistant.
  bool holds_row : 1;
};

// The most that a table can take on an ESP8266 or an RP2040, which store it in one slot.
constexpr size_t LARGEST_SLOT = 368;
// The table, and for each address its state, two saved copies of that, and its hex.
constexpr size_t MOST_HEAP_WITH_SLOTS = LARGEST_SLOT + 112 * (sizeof(ChipState) + 4) + 128;

class Fallback {
 public:
  Fallback(Player &player, Hardware &hardware) : player_(player), hardware_(hardware), rows_(player) {}

  void set_supply(Supply *supply, uint32_t on_delay_ms) {
    this->supply_ = supply;
    this->on_delay_ms_ = on_delay_ms;
  }
  bool has_supply() const { return this->supply_ != nullptr; }
  RowTable &rows() { return this->rows_; }
  const std::vector<ChipState> &chips() const { return this->chips_; }
  bool is_away() const { return this->is_away_; }
  // How often the lease has ended since the node started.
  uint32_t absences() const { return this->absences_; }

  // Begins once the rows are loaded. `saved` is an earlier result of `state`, or anything else.
  void start(const std::vector<uint8_t> &saved);
  // Returns what to keep for the next start. Timers and last frames are kept only `for_restart`,
  // since a power cut ends both.
  std::vector<uint8_t> state(bool for_restart) const;
  static size_t state_size(size_t chips);

  // Serves a call of the fallback's action. Returns an error, or null.
  const char *call(const char *hex, size_t length);
  // Notes that the player has accepted a batch. Returns whether `update` must follow.
  bool note_batch();
  void end_lease();
  // Acts on some addresses, or on all if none is given. A duration of 0 marks a person's command.
  // Returns whether `update` must follow.
  bool command(Command command, const std::vector<uint8_t> &addresses, uint32_t duration_ms);
  // Queues the rows that are due, and returns the milliseconds until it must be called again.
  std::optional<uint32_t> update();

 protected:
  const char *renew_(HexReader &reader);
  void extend_lease_();
  void light_for_(ChipState &chip, uint32_t duration_ms);
  void note_change_(ChipState &chip);
  void plan_supply_(uint32_t now);
  bool queue_rows_();
  uint32_t state_checksum_(const std::vector<uint8_t> &state) const;

  Player &player_;
  Hardware &hardware_;
  RowTable rows_;
  std::vector<ChipState> chips_;
  Supply *supply_{nullptr};
  uint32_t on_delay_ms_{0};
  uint32_t absences_{0};
  uint32_t lease_end_{0};
  uint32_t replay_at_{0};
  // Each of these times is empty unless it is still to come.
  std::optional<uint32_t> starting_until_;
  std::optional<uint32_t> supply_steady_at_;
  std::optional<uint32_t> supply_off_at_;
  uint8_t lease_seconds_{28};
  bool is_away_{false};
  // Whether the lease comes from a Renew, and so from a Home Assistant that keeps the rows current.
  bool is_renewed_{false};
  bool has_changed_{false};
};

static_assert(sizeof(Player) + sizeof(Fallback) + MOST_HEAP_WITH_SLOTS <= 9 * 1024, "An ESP8266 cannot spare more");

}  // namespace esphome::i2c_led
