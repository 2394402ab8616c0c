#include "row_table.h"

#include <algorithm>
#include <bitset>

namespace esphome::i2c_led {

// In packed bytes, a code from here on copies earlier bytes. A lower code is followed by new bytes.
static constexpr uint8_t FIRST_COPY_CODE = 0x80;
static constexpr size_t SHORTEST_COPY = 3;
// In unpacked rows, this byte ends the dark row.
static constexpr uint8_t END_OF_DARK = 0;

uint32_t checksum_of(const uint8_t *bytes, size_t length, uint32_t crc) {
  crc = ~crc;
  for (size_t i = 0; i < length; i++) {
    crc ^= bytes[i];
    for (int bit = 0; bit < 8; bit++)
      crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320 : 0);
  }
  return ~crc;
}

UnpackedRows::UnpackedRows(ChipRows rows) : address_(rows.address()) {
  this->is_sound_ = this->unpack_(rows.start + ChipRows::HEADER, rows.start + rows.size()) && this->check_steps_();
}

bool UnpackedRows::unpack_(const uint8_t *packed, const uint8_t *end) {
  while (packed < end) {
    const uint8_t code = *packed++;
    const bool is_copy = code >= FIRST_COPY_CODE;
    const size_t count = is_copy ? code - FIRST_COPY_CODE + SHORTEST_COPY : code + 1;
    const size_t operands = is_copy ? 1 : count;
    if (operands > size_t(end - packed) || this->length_ + count > sizeof this->bytes_)
      return false;
    if (is_copy && (*packed == 0 || *packed > this->length_))
      return false;
    // A copy may overlap its own result, which repeats a pattern.
    const uint8_t *from = is_copy ? this->bytes_ + this->length_ - *packed : packed;
    for (size_t i = 0; i < count; i++)
      this->bytes_[this->length_++] = from[i];
    packed += operands;
  }
  return true;
}

bool UnpackedRows::check_steps_() {
  size_t at = 0, ends = 0;
  while (at < this->length_) {
    const uint8_t code = this->bytes_[at++];
    if (code > LONGEST_TRANSFER + LONGEST_PAUSE_MS)
      return false;
    const size_t written = code > LONGEST_TRANSFER ? 0 : code;
    ends += code == END_OF_DARK;
    this->queue_room_ += Entry::HEADER + written;
    at += written;
  }
  return at == this->length_ && ends == 1;
}

void UnpackedRows::push(Row row, Player &player) const {
  Row current = ROW_DARK;
  Step step;
  step.address = this->address_;
  for (size_t at = 0; at < this->length_;) {
    const uint8_t code = this->bytes_[at++];
    if (code == END_OF_DARK) {
      current = ROW_LIT;
      continue;
    }
    if (code > LONGEST_TRANSFER) {
      step.kind = STEP_PAUSE;
      step.count = code - LONGEST_TRANSFER;
    } else {
      step.kind = STEP_WRITE;
      step.count = code;
      std::copy_n(this->bytes_ + at, code, step.written);
      at += code;
    }
    if (current == row)
      player.push(step);
  }
}

void RowTable::resize(size_t size) {
  this->bytes_ = std::vector<uint8_t>(size);
  this->clear();
}

const char *RowTable::store(HexReader &reader) {
  const uint32_t tag = reader.number();
  size_t length = 0;
  while (!reader.is_at_end() && length < this->room())
    this->bytes_[HEADER + length++] = reader.byte();
  this->seal_(length, tag);
  const char *error;
  if (!reader.is_sound()) {
    error = "malformed";
  } else if (!reader.is_at_end()) {
    error = "full";
  } else {
    error = this->check_chips_();
  }
  if (error != nullptr)
    this->clear();
  return error;
}

bool RowTable::check_loaded() {
  if (this->length() <= this->room() && this->checksum() == this->compute_checksum_() && !this->check_chips_())
    return true;
  this->clear();
  return false;
}

std::optional<ChipRows> RowTable::find(uint8_t address) const {
  for (size_t at = 0; at < this->length();) {
    const ChipRows rows{this->bytes() + HEADER + at};
    if (rows.address() == address)
      return rows;
    at += rows.size();
  }
  return std::nullopt;
}

const char *RowTable::check_chips_() const {
  std::bitset<ADDRESSES> seen;
  for (size_t at = 0; at < this->length();) {
    const ChipRows rows{this->bytes() + HEADER + at};
    if (at + ChipRows::HEADER > this->length() || at + rows.size() > this->length())
      return "malformed";
    if (!this->player_.is_allowed(rows.address()))
      return "not_allowed";
    if (seen[rows.address()] || rows.mode() > ROW_LIT || !UnpackedRows(rows).is_sound())
      return "malformed";
    seen[rows.address()] = true;
    at += rows.size();
  }
  return nullptr;
}

void RowTable::seal_(size_t length, uint32_t tag) {
  std::fill(this->bytes_.begin() + HEADER + length, this->bytes_.end(), 0);
  this->write_(4, 2, length);
  this->write_(6, 4, tag);
  this->write_(0, 4, this->compute_checksum_());
}

uint32_t RowTable::read_(size_t at, size_t count) const {
  uint32_t value = 0;
  for (size_t i = 0; i < count; i++)
    value = value << 8 | this->bytes_[at + i];
  return value;
}

void RowTable::write_(size_t at, size_t count, uint32_t value) {
  for (size_t i = count; i > 0; i--, value >>= 8)
    this->bytes_[at + i - 1] = value;
}

}  // namespace esphome::i2c_led
