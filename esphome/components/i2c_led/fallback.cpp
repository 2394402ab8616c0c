#include "fallback.h"

#include <algorithm>
#include <cstring>

namespace esphome::i2c_led {

enum CallKind : uint8_t { CALL_RENEW, CALL_STORE, CALL_RELEASE };

static constexpr uint8_t LONGEST_LEASE_SECONDS = 60;
// A binary sensor can fire for its first state, which is no person's doing.
static constexpr uint32_t STARTING_MS = 500;
// A row is played again soon, in case noise broke it off, and then regularly, in case its chip lost power.
static constexpr uint32_t FIRST_REPLAY_MS = 250;
static constexpr uint32_t REPLAY_MS = 5000;
// The dark rows are played before the supply goes off, and quick presses do not rattle a relay.
static constexpr uint32_t SUPPLY_OFF_DELAY_MS = 2000;
static constexpr uint32_t FULL_QUEUE_RETRY_MS = 10;

// The saved state is this header, and then a byte for each chip.
struct StateHeader {
  uint32_t checksum;
  uint16_t timer_seconds;
  uint8_t lease_seconds;
  uint8_t is_away;
};
// A chip's byte has its row in bits 0 and 1, its last frame in bits 2 and 3, and these flags.
static constexpr uint8_t SAVED_BY_PERSON = 0x10, SAVED_TIMED = 0x20, SAVED_HOLDS_ROW = 0x40;

static uint32_t until(uint32_t time, uint32_t now) { return std::max<int32_t>(int32_t(time - now), 0); }

// Empties a time that has come, and returns whether it did so.
static bool take_if_due(std::optional<uint32_t> &time, uint32_t now) {
  if (!time || until(*time, now) > 0)
    return false;
  time.reset();
  return true;
}

size_t Fallback::state_size(size_t chips) { return sizeof(StateHeader) + chips; }

void Fallback::start(const std::vector<uint8_t> &saved) {
  const uint32_t now = this->hardware_.now_ms();
  for (uint8_t address = 0; address < ADDRESSES; address++) {
    if (this->player_.is_allowed(address)) {
      this->chips_.emplace_back();
      this->chips_.back().address = address;
    }
  }
  this->chips_.shrink_to_fit();
  this->starting_until_ = now + STARTING_MS;

  StateHeader header{};
  bool is_sound = saved.size() == state_size(this->chips_.size());
  if (is_sound) {
    memcpy(&header, saved.data(), sizeof header);
    is_sound = header.checksum == this->state_checksum_(saved);
  }
  if (is_sound) {
    this->lease_seconds_ = header.lease_seconds;
    const uint8_t *bits = saved.data() + sizeof header;
    for (ChipState &chip : this->chips_) {
      chip.row = Row(*bits & 3);
      chip.last_frame = LastFrame(*bits >> 2 & 3);
      chip.is_by_person = *bits & SAVED_BY_PERSON;
      chip.is_timed = *bits & SAVED_TIMED;
      chip.holds_row = *bits & SAVED_HOLDS_ROW;
      chip.lit_until = now + header.timer_seconds * 1000;
      bits++;
    }
  }
  // A Home Assistant that was there before the start gets one lease to reconnect.
  this->extend_lease_();
  if (is_sound && header.is_away)
    this->end_lease();
}

std::vector<uint8_t> Fallback::state(bool for_restart) const {
  StateHeader header{0, 0, this->lease_seconds_, this->is_away_ && !this->rows_.is_empty()};
  std::vector<uint8_t> state(state_size(this->chips_.size()));
  uint8_t *bits = state.data() + sizeof header;
  for (const ChipState &chip : this->chips_) {
    *bits = chip.row | SAVED_BY_PERSON * chip.is_by_person;
    if (for_restart) {
      const bool is_settled = chip.holds_row && this->player_.failure(chip.address) == FAILURE_NONE &&
                              this->player_.queue().count(chip.address) == 0;
      *bits |= chip.last_frame << 2 | SAVED_TIMED * chip.is_timed | SAVED_HOLDS_ROW * is_settled;
    }
    if (for_restart && chip.is_timed) {
      const uint16_t seconds = (until(chip.lit_until, this->hardware_.now_ms()) + 999) / 1000;
      header.timer_seconds = std::max(header.timer_seconds, seconds);
    }
    bits++;
  }
  memcpy(state.data(), &header, sizeof header);
  header.checksum = this->state_checksum_(state);
  memcpy(state.data(), &header, sizeof header);
  return state;
}

// The checksum includes the addresses, since new firmware may list other ones.
uint32_t Fallback::state_checksum_(const std::vector<uint8_t> &state) const {
  uint32_t checksum = checksum_of(state.data() + sizeof(uint32_t), state.size() - sizeof(uint32_t));
  for (const ChipState &chip : this->chips_)
    checksum = checksum_of(&chip.address, 1, checksum);
  return checksum;
}

const char *Fallback::call(const char *hex, size_t length) {
  HexReader reader(hex, length);
  const uint8_t kind = reader.byte(CALL_RENEW, CALL_RELEASE);
  if (!reader.is_sound())
    return "malformed";
  if (kind == CALL_RENEW)
    return this->renew_(reader);
  if (kind == CALL_STORE)
    return this->is_renewed_ ? this->rows_.store(reader) : "out_of_step";
  if (!reader.is_at_end())
    return "malformed";
  this->end_lease();
  return nullptr;
}

const char *Fallback::renew_(HexReader &reader) {
  const uint8_t seconds = reader.byte(1, LONGEST_LEASE_SECONDS);
  const uint32_t tag = reader.number();
  LastFrame frames[ADDRESSES]{};
  while (!reader.is_at_end()) {
    const uint8_t address = reader.byte(0, ADDRESSES - 1);
    frames[address] = LastFrame(reader.byte(FRAME_DARK, FRAME_LEFT_ON_OUTSIDE_ROW));
  }
  if (!reader.is_sound())
    return "malformed";

  // Stale rows go now, because the call that brings the new ones may never arrive.
  if (tag != this->rows_.tag())
    this->rows_.clear();
  this->lease_seconds_ = seconds;
  this->is_renewed_ = true;
  this->extend_lease_();
  for (ChipState &chip : this->chips_) {
    chip.last_frame = frames[chip.address];
    // The rows may be replaced before the next absence.
    chip.is_timed = chip.holds_row = false;
  }
  return nullptr;
}

bool Fallback::note_batch() {
  bool has_changed = this->is_away_;
  if (!this->is_renewed_) {
    // The caller is a release that knows nothing of rows, and may lower a current without telling us.
    has_changed |= !this->rows_.is_empty();
    if (!this->rows_.is_empty())
      this->rows_.clear();
    this->extend_lease_();
  }
  for (ChipState &chip : this->chips_) {
    has_changed |= chip.row != ROW_NONE;
    chip.row = ROW_NONE;
    chip.is_by_person = chip.is_timed = chip.is_due = chip.holds_row = false;
  }
  return has_changed;
}

void Fallback::extend_lease_() {
  this->lease_end_ = this->hardware_.now_ms() + this->lease_seconds_ * 1000;
  this->is_away_ = false;
  this->supply_steady_at_.reset();
  this->supply_off_at_.reset();
}

void Fallback::end_lease() {
  if (this->is_away_)
    return;
  this->is_away_ = true;
  this->is_renewed_ = false;
  this->absences_++;
  this->replay_at_ = this->hardware_.now_ms();
  for (ChipState &chip : this->chips_) {
    const auto rows = this->rows_.find(chip.address);
    if (!rows)
      continue;
    this->player_.end_session();
    if (chip.row == ROW_NONE)
      chip.row = rows->mode();
    if (chip.row != ROW_NONE)
      this->note_change_(chip);
  }
}

bool Fallback::command(Command command, const std::vector<uint8_t> &addresses, uint32_t duration_ms) {
  take_if_due(this->starting_until_, this->hardware_.now_ms());
  if (!this->is_away_ || (this->starting_until_ && duration_ms == 0))
    return false;
  const auto is_named = [&](const ChipState &chip) {
    return (addresses.empty() || std::count(addresses.begin(), addresses.end(), chip.address)) &&
           this->rows_.find(chip.address);
  };
  if (command == COMMAND_TOGGLE) {
    // A restart can leave the relay off, and then Home Assistant's last frame gives no light.
    const bool has_power = this->supply_ == nullptr || this->supply_->is_supply_on();
    const bool is_any_lit = std::any_of(this->chips_.begin(), this->chips_.end(), [&](const ChipState &chip) {
      const bool is_frame_lit = has_power && chip.row == ROW_NONE && chip.last_frame != FRAME_DARK;
      return is_named(chip) && (chip.is_lit() || is_frame_lit);
    });
    command = is_any_lit ? COMMAND_OFF : COMMAND_ON;
  }
  for (ChipState &chip : this->chips_) {
    if (!is_named(chip))
      continue;
    if (duration_ms > 0) {
      // Either row would end a light that a person has left on.
      if (chip.row == ROW_NONE && chip.last_frame == FRAME_LEFT_ON_OUTSIDE_ROW)
        continue;
      this->light_for_(chip, duration_ms);
    } else {
      chip.row = command == COMMAND_ON ? ROW_LIT : ROW_DARK;
      chip.is_by_person = true;
      chip.is_timed = false;
    }
    this->note_change_(chip);
  }
  return true;
}

void Fallback::light_for_(ChipState &chip, uint32_t duration_ms) {
  // The timer must not end a light that was left on in Home Assistant.
  if (chip.row == ROW_NONE)
    chip.row = chip.last_frame == FRAME_LEFT_ON ? ROW_LIT : ROW_DARK;
  const uint32_t now = this->hardware_.now_ms();
  if (!chip.is_timed || until(chip.lit_until, now) < duration_ms)
    chip.lit_until = now + duration_ms;
  chip.is_timed = true;
}

void Fallback::note_change_(ChipState &chip) {
  chip.is_due = true;
  this->has_changed_ = true;
}

std::optional<uint32_t> Fallback::update() {
  const uint32_t now = this->hardware_.now_ms();
  take_if_due(this->starting_until_, now);
  if (!this->is_away_ && until(this->lease_end_, now) > 0)
    return until(this->lease_end_, now);
  this->end_lease();
  if (this->rows_.is_empty())
    return std::nullopt;

  uint32_t due_in = REPLAY_MS;
  for (ChipState &chip : this->chips_) {
    if (!chip.is_timed)
      continue;
    if (const uint32_t left = until(chip.lit_until, now)) {
      due_in = std::min(due_in, left);
    } else {
      chip.is_timed = false;
      this->note_change_(chip);
    }
  }
  if (this->has_changed_) {
    this->has_changed_ = false;
    this->plan_supply_(now);
    this->replay_at_ = this->supply_steady_at_.value_or(now) + FIRST_REPLAY_MS;
  }
  take_if_due(this->supply_steady_at_, now);
  if (this->supply_steady_at_)
    return std::min(due_in, until(*this->supply_steady_at_, now));
  if (take_if_due(this->supply_off_at_, now))
    this->supply_->switch_supply(false);
  if (this->supply_off_at_)
    due_in = std::min(due_in, until(*this->supply_off_at_, now));

  if (until(this->replay_at_, now) == 0) {
    this->replay_at_ = now + REPLAY_MS;
    // Chips without power may hold the bus's lines low.
    const bool has_power = this->supply_ == nullptr || this->supply_->is_supply_on();
    for (ChipState &chip : this->chips_)
      chip.is_due |= has_power && chip.row != ROW_NONE;
  }
  if (!this->queue_rows_())
    return FULL_QUEUE_RETRY_MS;
  return std::min(due_in, until(this->replay_at_, now));
}

void Fallback::plan_supply_(uint32_t now) {
  if (this->supply_ == nullptr)
    return;
  bool is_any_lit = false, is_any_frame_lit = false;
  for (const ChipState &chip : this->chips_) {
    is_any_lit |= chip.is_lit() && this->rows_.find(chip.address);
    is_any_frame_lit |= chip.row == ROW_NONE && chip.last_frame != FRAME_DARK;
  }
  this->supply_off_at_.reset();
  if (!is_any_lit && !is_any_frame_lit)
    this->supply_off_at_ = now + SUPPLY_OFF_DELAY_MS;
  if (!is_any_lit || this->supply_->is_supply_on())
    return;

  this->supply_steady_at_ = now + this->on_delay_ms_;
  // The supply may start every chip, and some boards are lit from power-on until they get a row.
  for (ChipState &chip : this->chips_) {
    if (chip.row == ROW_NONE && chip.last_frame == FRAME_DARK && this->rows_.find(chip.address))
      chip.row = ROW_DARK;
    chip.is_due = chip.row != ROW_NONE;
  }
  this->supply_->switch_supply(true);
}

// Returns whether the queue had room for all rows that were due.
bool Fallback::queue_rows_() {
  for (ChipState &chip : this->chips_) {
    const auto rows = chip.is_due ? this->rows_.find(chip.address) : std::nullopt;
    if (!rows)
      continue;
    const UnpackedRows unpacked(*rows);
    if (unpacked.queue_room() > this->player_.queue().room())
      return false;
    // After a failure, nobody knows how much of the last row arrived.
    const bool holds_row = chip.holds_row && this->player_.failure(chip.address) == FAILURE_NONE;
    this->player_.resume(chip.address);
    if (!chip.is_lit() || (rows->needs_dark_first() && !holds_row))
      unpacked.push(ROW_DARK, this->player_);
    if (chip.is_lit())
      unpacked.push(ROW_LIT, this->player_);
    chip.is_due = false;
    chip.holds_row = true;
  }
  return true;
}

}  // namespace esphome::i2c_led
