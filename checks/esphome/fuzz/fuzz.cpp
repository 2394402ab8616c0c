// Gives the component's player and the model the same batches, sound and damaged.
// They must agree on every reply, and on every byte on the wire and its time.
// Usage: fuzz SEEDS. It prints how often it met each outcome.
#include <memory>

#include "model.h"

static std::mt19937 dice;
static std::map<std::string, int> met;

static bool one_in(unsigned count) { return dice() % count == 0; }

static std::string hex(uint32_t value, int bytes = 1) {
  std::string text;
  for (int shift = 8 * bytes - 4; shift >= 0; shift -= 4)
    text += "0123456789abcdef"[value >> shift & 15];
  return text;
}

static std::string address() { return hex(one_in(300) ? dice() : *std::next(LISTED.begin(), dice() % LISTED.size())); }

// A number from 1 to its limit. It is often the limit itself, and now and then beyond.
static int up_to(int limit) { return one_in(400) ? dice() % 2 * (limit + 1) : one_in(4) ? limit : 1 + dice() % limit; }

static std::string step(int kind, uint32_t now) {
  std::string text = hex(kind);
  if (kind == Model::AT) {
    const uint32_t edges[] = {0, 2000, 2001, 0x7FFFFFFF, 0x80000000, uint32_t(dice())};
    return text + hex(now + (one_in(12) ? edges[dice() % 6] : dice() % 1000 - 100), 4);
  }
  text += kind == Model::PROBE && one_in(2) ? hex(dice()) : address();
  if (kind == Model::WRITE) {
    const int count = up_to(one_in(2) ? 128 : 4);
    text += hex(count);
    for (int i = 0; i < count; i++)
      text += hex(dice());
  }
  if (kind == Model::PAUSE)
    text += hex(up_to(5));
  if (kind == Model::READ)
    text += hex(dice()), text += hex(up_to(one_in(4) ? 128 : 8));
  return text;
}

static std::string batch(Model &model) {
  const bool opens = one_in(model.serial < 0 ? 2 : 60);
  std::string text = hex(opens ? UINT32_MAX - dice() % 20 : model.serial + 1 + one_in(50), 4) + (opens ? "00" : "");
  // Some batches are a long row of one kind of step.
  const int only = one_in(12) ? 1 + dice() % 6 : 0;
  for (int left = only ? 126 + dice() % 5 : dice() % 40; left; left--)
    text += step(only ? only : "1122222223456"[dice() % 13] - '0', model.bench.now_ms());
  if (one_in(25))
    text.resize(dice() % text.size());
  if (one_in(25) && !text.empty())
    text[dice() % text.size()] = one_in(2) ? dice() : "0123456789ABCDEF"[dice() % 16];
  return one_in(100) ? text + "00" : text;
}

static void call(Player &player, Model &model) {
  const std::string text = batch(model);
  // With no terminator, so that the sanitizer sees a read past the end.
  const std::vector<char> exact(text.begin(), text.end());
  const Reply &reply = player.call(exact.data(), exact.size());
  const Model::Answer answer = model.call(text);
  CHECK(answer.error == (reply.error ? reply.error : ""));
  CHECK(answer.status == std::string(reply.status, reply.questions));
  CHECK(answer.data == Bytes(reply.data, reply.data + reply.bytes_read));
  CHECK(answer.us == reply.wire_us);
  CHECK(!reply.error || model.bench.events.empty());
  met[reply.error ? reply.error : "taken"]++;
  for (const char status : answer.status)
    met[{status}]++;
}

static void compare_queues(const Player &player, Model &model) {
  CHECK(player.queue().room() == model.room());
  for (const int address : LISTED) {
    CHECK(player.queue().count(address) == std::ranges::count(model.queue, address, &Model::Item::address));
    CHECK(player.failure(address) == (model.failed.contains(address) ? model.failed[address] : FAILURE_NONE));
  }
  CHECK(player.due_in().has_value() == !model.queue.empty());
  CHECK(model.queue.empty() || *player.due_in() == std::max<int64_t>(0, model.earliest()->time - model.bench.ms()));
}

static void run(unsigned seed) {
  dice.seed(seed);
  Bench bench(seed);
  Model model(seed);
  const auto player = std::make_unique<Player>(bench);
  for (const int address : LISTED)
    player->allow(address);
  for (const int reserved : {0x00, 0x07, 0x78, 0x84})
    player->allow(reserved);

  for (int turn = 0; turn < 1000; turn++) {
    const int64_t start = bench.ms();
    one_in(3) ? call(*player, model) : (player->play(), model.play());
    CHECK(bench.ms() - start <= 300 + SLOWEST_TRANSFER_MS);
    CHECK(bench.events == model.bench.events);
    compare_queues(*player, model);
    met["events"] += bench.events.size();
    bench.events.clear(), model.bench.events.clear();
    bench.us = model.bench.us += dice() % (one_in(40) ? 3'000'000 : 20'000);
  }
  met["wrapped"] += bench.ms() > UINT32_MAX;
}

int main(int, char **arguments) {
  for (int seed = 0; seed < atoi(arguments[1]); seed++)
    run(seed);
  for (const auto &[outcome, count] : met)
    printf("%s %d\n", outcome.c_str(), count);
  printf("bytes %zu\n", sizeof(Player));
}
