// docs/developers/node-protocol.md once more, with lists and a clock that never wraps.
#pragma once

#include <algorithm>
#include <list>
#include <map>
#include <stdexcept>
#include <string>

#include "bench.h"

struct Model {
  enum { OPEN, AT, WRITE, PAUSE, RESUME, READ, PROBE };
  struct Item {
    int kind = 0, address = 0, count = 0;
    int64_t time = 0;
    Bytes written;
    size_t size() const { return kind == WRITE || kind == PAUSE ? 6 + written.size() : 0; }
  };
  struct Answer {
    std::string error, status;
    Bytes data;
    uint32_t us = 0;
  };

  explicit Model(unsigned seed) : bench(seed) {}

  Answer call(const std::string &hex) {
    const int64_t start = bench.ms();
    if (hex.size() > 4096)
      return {"too_long"};
    std::vector<Item> steps;
    uint32_t number;
    try {
      number = parse(hex, steps);
    } catch (const std::out_of_range &) {
      return {"malformed"};
    }
    if (const std::string error = check(number, steps); !error.empty())
      return {error};

    serial = number;
    is_stuck = false;
    int64_t time = start;
    for (Item step : steps) {
      if (step.kind == OPEN)
        queue.clear(), failed.clear();
      if (step.kind == RESUME)
        failed.erase(step.address);
      time = step.time = step.kind == AT ? step.time : time;
      if (step.size() && !failed.contains(step.address))
        queue.push_back(step);
    }
    play();
    Answer answer;
    for (const Item &step : steps) {
      if (step.kind < READ)
        continue;
      Bytes data(step.count);
      answer.status += is_stuck || bench.ms() - start >= 300 ? '.' : ask(step, data);
      answer.data.insert(answer.data.end(), data.begin(), data.end());
    }
    std::swap(answer.us, us);
    return answer;
  }

  void play() {
    const int64_t start = bench.ms();
    for (auto entry = earliest(); entry != queue.end() && entry->time <= bench.ms();) {
      const Item played = *entry;
      queue.erase(entry);
      Bytes nothing;
      played.kind == PAUSE ? bench.wait_ms(played.count) : void(send(played, nothing));
      entry = earliest();
      if (bench.ms() - start < 30)
        continue;
      entry = std::ranges::find(queue, played.address, &Item::address);
      if (bench.ms() - start >= 300 || entry == queue.end() || entry->time != played.time)
        return;
    }
  }

  std::list<Item>::iterator earliest() {
    auto best = queue.end();
    bool seen[256] = {};
    for (auto entry = queue.begin(); entry != queue.end(); seen[entry++->address] = true)
      if (!seen[entry->address] && (best == queue.end() || entry->time < best->time))
        best = entry;
    return best;
  }

  size_t room() const {
    size_t room = 6144;
    for (const Item &entry : queue)
      room -= entry.size();
    return room;
  }

  uint32_t parse(const std::string &hex, std::vector<Item> &steps) {
    if (hex.find_first_not_of("0123456789abcdefABCDEF") != hex.npos)
      throw std::out_of_range("not hex");
    size_t at = 0;
    auto take = [&](size_t bytes, uint32_t least = 0, uint32_t most = UINT32_MAX) {
      hex.at(at + 2 * bytes - 1);
      const uint32_t value = std::stoul(hex.substr(at, 2 * bytes), nullptr, 16);
      at += 2 * bytes;
      return value >= least && value <= most ? value : throw std::out_of_range("number");
    };
    const uint32_t number = take(4);
    while (at < hex.size()) {
      Item step{int(take(1, steps.empty() ? OPEN : AT, PROBE))};
      if (step.kind == AT)
        step.time = bench.ms() + int32_t(take(4) - bench.now_ms());
      if (step.kind > AT)
        step.address = take(1);
      for (int left = step.kind == WRITE ? take(1, 1, 128) : 0; left; left--)
        step.written.push_back(take(1));
      if (step.kind == READ)
        step.written.push_back(take(1));
      if (step.kind == READ || step.kind == PAUSE)
        step.count = take(1, 1, step.kind == READ ? 128 : 5);
      steps.push_back(step);
    }
    return number;
  }

  std::string check(uint32_t number, const std::vector<Item> &steps) {
    auto sum = [&](auto measure) {
      size_t total = 0;
      for (const Item &step : steps)
        total += measure(step);
      return total;
    };
    const bool opens = !steps.empty() && steps[0].kind == OPEN;
    if (sum([](auto &s) { return s.kind >= READ; }) > 128 ||
        sum([](auto &s) { return s.kind == READ ? s.count : 0; }) > 256)
      return "malformed";
    if (!opens && (serial < 0 || number != uint32_t(serial + 1)))
      return "out_of_step";
    if (sum([](auto &s) { return s.kind >= WRITE && s.kind <= READ && !LISTED.contains(s.address); }))
      return "not_allowed";
    if (sum([&](auto &s) { return s.kind == AT && s.time > bench.ms() + 2000; }))
      return "bad_time";
    return sum([](auto &s) { return s.size(); }) > (opens ? 6144 : room()) ? "full" : "";
  }

  char ask(const Item &step, Bytes &data) {
    const int address = step.address;
    if (step.kind == READ && failed.contains(address))
      return '-';
    if (!LISTED.contains(address) && (address < 0x08 || address > 0x77 || address / 16 == 5))
      return 'x';
    return "0ns"[send(step, data)];
  }

  Failure send(const Item &step, Bytes &data) {
    const uint64_t start = bench.us;
    Failure failure = bench.transfer(step.address, step.written.data(), step.written.size(), data.data(), data.size());
    if (failure && bench.us - start >= 80'000)
      failure = FAILURE_STUCK;
    is_stuck |= failure == FAILURE_STUCK;
    if (step.kind != PROBE && failure) {
      failed[step.address] = failure;
      queue.remove_if([&](auto &entry) { return entry.address == step.address; });
      std::ranges::fill(data, 0);
    } else if (step.kind != PROBE) {
      us += bench.us - start;
    }
    return failure;
  }

  Bench bench;
  std::list<Item> queue;
  std::map<int, Failure> failed;
  int64_t serial = -1;
  uint32_t us = 0;
  bool is_stuck = false;
};
