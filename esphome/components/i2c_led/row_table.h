// The stored rows: for each chip, the writes that make it dark and those that light it.
// docs/developers/node-protocol.md gives the format.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "hex_reader.h"
#include "player.h"

namespace esphome::i2c_led {

// The values are those of a chip's mode, where ROW_NONE is `hold`, and of a reply's `played`.
enum Row : uint8_t { ROW_NONE, ROW_DARK, ROW_LIT };

// The CRC-32 of zlib. `crc` is the checksum of the bytes that came before.
uint32_t checksum_of(const uint8_t *bytes, size_t length, uint32_t crc = 0);

// A view of one chip's part of the table, good until the table next changes.
struct ChipRows {
  static constexpr size_t HEADER = 4;

  uint8_t address() const { return this->start[0]; }
  // The row to play when the lease ends.
  Row mode() const { return Row(this->start[1]); }
  // Whether the lit row is unsafe straight after Home Assistant's frames.
  bool needs_dark_first() const { return this->start[2]; }
  size_t size() const { return HEADER + this->start[3]; }

  const uint8_t *start;
};

// One chip's two rows, unpacked.
class UnpackedRows {
 public:
  explicit UnpackedRows(ChipRows rows);
  bool is_sound() const { return this->is_sound_; }
  // The room that both rows together take in the queue.
  size_t queue_room() const { return this->queue_room_; }
  void push(Row row, Player &player) const;

 protected:
  bool unpack_(const uint8_t *packed, const uint8_t *end);
  bool check_steps_();

  uint8_t address_;
  uint8_t bytes_[256];
  size_t length_{0};
  size_t queue_room_{0};
  bool is_sound_;
};

// The table is always sound: whatever fails a check is replaced by an empty table.
class RowTable {
 public:
  // The checksum (4), the length of the chips' rows (2), and Home Assistant's tag (4).
  static constexpr size_t HEADER = 10;

  explicit RowTable(const Player &player) : player_(player) { this->resize(HEADER); }

  // Makes an empty table that takes so many bytes in storage.
  void resize(size_t size);
  void clear() { this->seal_(0, 0); }
  // Replaces the table with the tag and the rows that follow. Returns an error, or null.
  const char *store(HexReader &reader);
  // Checks the bytes that storage has put into `bytes()`, and returns whether they were kept.
  bool check_loaded();

  uint8_t *bytes() { return this->bytes_.data(); }
  const uint8_t *bytes() const { return this->bytes_.data(); }
  size_t size() const { return this->bytes_.size(); }
  size_t room() const { return this->size() - HEADER; }
  uint32_t checksum() const { return this->read_(0, 4); }
  size_t length() const { return this->read_(4, 2); }
  uint32_t tag() const { return this->read_(6, 4); }
  bool is_empty() const { return this->length() == 0; }
  std::optional<ChipRows> find(uint8_t address) const;

 protected:
  uint32_t read_(size_t at, size_t count) const;
  void write_(size_t at, size_t count, uint32_t value);
  uint32_t compute_checksum_() const { return checksum_of(this->bytes() + 4, HEADER - 4 + this->length()); }
  void seal_(size_t length, uint32_t tag);
  const char *check_chips_() const;

  const Player &player_;
  std::vector<uint8_t> bytes_;
};

}  // namespace esphome::i2c_led
