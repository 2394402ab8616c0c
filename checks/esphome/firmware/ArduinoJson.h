// Stands in for ArduinoJson, which neither Debian nor PyPI has.
// It writes one flat object of numbers, truths and plain strings, and reads nothing.
#pragma once
#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string>

namespace ArduinoJson {

struct Allocator {};
namespace detail {
struct DefaultAllocator {
  static Allocator *instance() { return nullptr; }
};
}  // namespace detail

struct JsonString {
  template<class... T> JsonString(T...) {}
};

struct JsonVariant {
  template<class T> void set(T) {}
};

struct JsonObject {
  struct Member {
    std::string &members;
    std::string key;
    void put(const std::string &json) { members += (members.empty() ? "\"" : ",\"") + key + "\":" + json; }
    void operator=(const std::string &value) { put('"' + value + '"'); }
    void operator=(const char *value) { *this = std::string(value); }
    void operator=(bool value) { put(value ? "true" : "false"); }
    void operator=(uint32_t value) { put(std::to_string(value)); }
  };
  std::string *members = nullptr;
  Member operator[](const char *key) { return {*members, key}; }
};

struct JsonDocument {
  std::string members;
  JsonDocument(Allocator * = nullptr) {}
  JsonDocument(JsonObject) {}
  bool overflowed() const { return false; }
  bool isNull() const { return true; }
  template<class T> T as() { return {&members}; }
  template<class T> T to() {
    members.clear();
    return as<T>();
  }
};

struct DeserializationError {
  enum Code { Ok, NoMemory } code;
  bool operator==(Code other) const { return code == other; }
  const char *c_str() const { return "unsupported"; }
};

inline DeserializationError deserializeJson(JsonDocument &, const uint8_t *, size_t) {
  return {DeserializationError::NoMemory};
}

inline size_t serializeJson(const JsonDocument &document, char *buffer, size_t room) {
  const std::string json = "{" + document.members + "}";
  memcpy(buffer, json.c_str(), std::min(room, json.size() + 1));
  return std::min(room, json.size());
}

}  // namespace ArduinoJson

using namespace ArduinoJson;
