// Gives the fallback sound and damaged rows, presses, restarts, power cuts and a damaged flash.
// Usage: fuzz_fallback SEEDS. It prints how often it met each outcome.
#include <algorithm>
#include <map>
#include <memory>
#include <string>
#include <utility>

#include "bench.h"
#include "storage.h"

using esphome::flash;

static std::mt19937 dice;
static std::map<std::string, int> met;

static bool one_in(unsigned count) { return dice() % count == 0; }

static std::string hex(const Bytes &bytes) {
  std::string text;
  for (const uint8_t byte : bytes)
    text += {"0123456789abcdef"[byte >> 4], "0123456789abcdef"[byte & 15]};
  return text;
}

// Each write of a sound table names its table, its chip and its row, and is padded with one byte.
static Bytes chip_rows(uint8_t tag, uint8_t address, uint8_t mode) {
  Bytes packed;
  for (const uint8_t row : {ROW_DARK, ROW_LIT}) {
    if (row == ROW_LIT)
      packed.insert(packed.end(), {0, 0});
    if (one_in(2))
      packed.insert(packed.end(), {0, uint8_t(0x81 + dice() % 5)});
    const uint8_t copied = 3 + dice() % 100;
    packed.insert(packed.end(), {4, uint8_t(4 + copied), tag, address, row, 0xEE, uint8_t(0x80 + copied - 3), 1});
  }
  packed.insert(packed.begin(), {address, mode, one_in(2), uint8_t(packed.size())});
  return packed;
}

struct Node {
  explicit Node(Bench &bench) : player(bench), fallback(player, bench) {
    for (const int address : LISTED)
      this->player.allow(address);
    this->storage.load(this->fallback, LISTED.size());
  }
  const char *call(const std::string &text) {
    // With no terminator, so that the sanitizer sees a read past the end.
    const std::vector<char> exact(text.begin(), text.end());
    return this->fallback.call(exact.data(), exact.size());
  }
  // What I2CLed::update_fallback_ does.
  std::optional<uint32_t> update() {
    const auto due_in = this->fallback.update();
    while (this->player.due_in())
      this->player.play();
    this->storage.save_rows(this->fallback.rows());
    if (this->storage.save_state(this->fallback.state(false)))
      esphome::global_preferences->sync();
    return due_in;
  }
  Bytes table() { return Bytes(this->fallback.rows().bytes(), this->fallback.rows().bytes() + this->size()); }
  size_t size() { return RowTable::HEADER + this->fallback.rows().length(); }

  Player player;
  Fallback fallback;
  Storage storage;
};

struct Run {
  explicit Run(unsigned seed) : bench(seed), node(std::make_unique<Node>(bench)) {}

  void renew(uint8_t tag) {
    CHECK(!this->node->call(hex({0, 5, 0, 0, 0, tag})));
    CHECK(this->node->fallback.rows().is_empty() || this->node->fallback.rows().tag() == tag);
  }

  void store() {
    const Bytes old = this->node->table();
    const uint8_t tag = this->tag % 255 + 1;
    this->renew(one_in(2) ? tag : this->tag);
    Bytes call{1, 0, 0, 0, tag};
    const bool is_unlisted = one_in(10);
    for (const int address : LISTED) {
      const Bytes rows = chip_rows(tag, is_unlisted ? address + 1 : address, dice() % 3);
      if (!one_in(5))
        call.insert(call.end(), rows.begin(), rows.end());
    }
    const Bytes sound = call;
    if (one_in(3) && call.size() > 5)
      call[5 + dice() % (call.size() - 5)] = dice();
    std::string text = hex(call);
    if (one_in(10))
      text.resize(10 + dice() % (text.size() - 9));
    if (one_in(20))
      text += std::string(2 * this->node->fallback.rows().size(), '0');

    const char *error = this->node->call(text);
    met[error ? error : "stored"]++;
    CHECK(!error || this->node->fallback.rows().is_empty());
    CHECK(!error || text != hex(sound) || is_unlisted || sound.size() - 5 > this->node->fallback.rows().room());
    // A changed byte can leave a table well-formed. Only the bench's guards hold for that table.
    const bool was_marked = std::exchange(this->is_marked, text == hex(sound));
    const uint8_t old_tag = std::exchange(this->tag, tag);
    const Bytes fresh = this->node->table();
    flash.bytes_until_cut = one_in(3) ? dice() % 130 : -1;
    try {
      this->node->update();
    } catch (const esphome::PowerCut &) {
      this->restart();
      const Bytes found = this->node->table();
      CHECK(found == old || found == fresh || this->node->fallback.rows().is_empty());
      met[found == old ? "cut_old" : found == fresh ? "cut_new" : "cut_none"]++;
      if (found == old)
        this->tag = old_tag, this->is_marked = was_marked;
    }
    flash.bytes_until_cut = -1;
    this->by_person.clear();
  }

  void restart() {
    flash.unsynced.clear();
    this->node = std::make_unique<Node>(this->bench);
  }

  void damage_the_flash() {
    // The first page follows the state, and holds all of a table of this size.
    Bytes &page = std::next(flash.written.begin())->second;
    page[dice() % std::min(page.size(), this->node->size())] ^= 1 << dice() % 8;
    this->restart();
    CHECK(this->node->fallback.rows().is_empty());
    met["damaged"]++;
  }

  void command() {
    const uint8_t address = *std::next(LISTED.begin(), dice() % LISTED.size());
    const Command command = one_in(2) ? COMMAND_ON : COMMAND_OFF;
    const uint32_t duration = command == COMMAND_ON && one_in(2) ? 1 + dice() % 4000 : 0;
    const bool is_taken = this->node->fallback.command(command, {address}, duration);
    CHECK(!is_taken || this->node->fallback.is_away());
    if (is_taken && !duration && this->node->fallback.rows().find(address))
      this->by_person[address] = command == COMMAND_ON ? ROW_LIT : ROW_DARK;
  }

  // Lets all timers end. Every chip must then be sent what a person last chose for it.
  void wait_and_check() {
    for (int turn = 0; turn < 2; turn++) {
      this->bench.us += 6'000'000;
      this->update();
    }
    for (const auto &[address, row] : this->by_person) {
      if (this->is_marked && this->node->fallback.rows().find(address) && !this->node->player.failure(address)) {
        CHECK(this->last_row[address] == row);
        met["stood"]++;
      }
    }
  }

  void update() {
    this->node->update();
    CHECK(this->bench.events.empty() || this->node->fallback.is_away());
    for (const auto &[time, address, written, reads] : this->bench.events) {
      if (address < 0 || !this->is_marked)
        continue;
      CHECK(written[0] == this->tag && written[1] == address && reads == 0);
      CHECK(std::count(written.begin() + 3, written.end(), 0xEE) == int(written.size()) - 3);
      this->last_row[address] = written[2];
      met["writes"]++;
    }
    this->bench.events.clear();
  }

  // A batch of a release that knows nothing of rows must be the end of them.
  void greet() {
    const bool is_old = this->node->fallback.is_away() && one_in(2);
    if (!is_old)
      this->renew(this->tag);
    CHECK(!this->node->player.call("0000000100", 10).error);
    this->node->fallback.note_batch();
    CHECK(!this->node->fallback.is_away() && (!is_old || this->node->fallback.rows().is_empty()));
    this->by_person.clear();
  }

  void step() {
    switch (dice() % 20) {
      case 0:
      case 1:
        return this->store();
      case 2:
        return one_in(3) ? this->damage_the_flash() : this->restart();
      case 3:
        return this->greet();
      case 4:
      case 5:
        CHECK(!this->node->call("02") && this->node->fallback.is_away());
        return;
      case 6:
        CHECK(this->node->call(hex({uint8_t(one_in(2) ? 0 : 3 + dice() % 250), uint8_t(dice())})));
        return;
      case 7:
      case 8:
        return this->wait_and_check();
      default:
        return this->command();
    }
  }

  Bench bench;
  std::unique_ptr<Node> node;
  uint8_t tag = 0;
  bool is_marked = true;
  std::map<int, int> by_person, last_row;
};

int main(int, char **arguments) {
  for (int seed = 0; seed < atoi(arguments[1]); seed++) {
    dice.seed(seed);
    flash = {};
    Run run(seed);
    for (int turn = 0; turn < 1000; turn++) {
      run.update();
      run.step();
      run.bench.us += dice() % 700'000;
    }
  }
  for (const auto &[outcome, count] : met)
    printf("%s %d\n", outcome.c_str(), count);
}
