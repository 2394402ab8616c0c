# Lends this node's I2C bus to Home Assistant's I2C LED Drivers integration.
# The i2c_led component, which the examples use, is smoother on weak Wi-Fi.
# This file needs no component. Include it once, with these vars:
#   i2c_led_addresses  The chips that may be written and read: "0x3A, 0x3C"
#   i2c_led_bus        The id of their bus, unless it is i2c_led_bus
defaults:
  i2c_led_bus: i2c_led_bus

esphome:
  # The first whose actions can reply.
  min_version: 2025.12.0

api:
  actions:
    - action: i2c_led_v1
      # ESPHome refuses an id that it meets twice. Two copies would both run each batch,
      # and give one chip another's currents.
      trigger_id: i2c_led_bridge_may_be_included_only_once
      supports_response: only
      variables:
        # In hex, for each transfer: address, write count, read count, bytes to write.
        batch: string
      then:
        - api.respond:
            data: !lambda |-
              static const uint8_t ALLOWED[] = {${i2c_led_addresses}};
              static const uint32_t BOOT = random_uint32();
              root["boot"] = BOOT;
              root["allowed"] = format_hex(ALLOWED, sizeof(ALLOWED));

              // Check the whole batch before any of it reaches the wire.
              const size_t size = batch.size() / 2;
              if (size > 512) { root["error"] = "too_long"; return; }
              std::vector<uint8_t> in(size);
              if (batch.size() % 2 ||
                  parse_hex(batch.c_str(), batch.size(), in.data(), size) != batch.size()) {
                root["error"] = "malformed"; return;
              }
              size_t at = 0, wanted = 0, transfers = 0;
              for (; at + 3 <= size; at += 3 + in[at + 1], transfers++) wanted += in[at + 2];
              if (at != size) { root["error"] = "malformed"; return; }
              if (wanted > 256) { root["error"] = "too_long"; return; }

              std::vector<uint8_t> out(wanted);
              uint8_t *into = out.data();
              std::string status;
              bool failed[0x78] = {};
              const uint32_t start = micros();
              for (at = 0; at < size; into += in[at + 2], at += 3 + in[at + 1]) {
                const uint8_t address = in[at], writes = in[at + 1], reads = in[at + 2];
                // I2C reserves these, and 0x00 speaks to every part at once.
                const bool is_reserved = address < 0x08 || address > 0x77;
                const bool is_listed = std::count(std::begin(ALLOWED), std::end(ALLOWED), address);
                // An empty write can damage an EEPROM, and those live at 0x50 to 0x5F.
                const bool is_safe_probe = !writes && !reads && (address & 0xF0) != 0x50;
                if (is_reserved || !(is_listed || is_safe_probe)) { status += 'x'; continue; }
                // A chip's later writes may be safe only after its earlier ones.
                if (failed[address]) { status += '-'; continue; }
                const uint32_t began = micros();
                auto code = id(${i2c_led_bus}).write_readv(
                    address, in.data() + at + 3, writes, into, reads);
                #if defined(USE_ESP8266) || defined(USE_RP2) || defined(USE_RP2040)
                // On these boards, ESPHome reports a read that the part refuses as a time-out.
                if (code == i2c::ERROR_TIMEOUT) code = i2c::ERROR_NOT_ACKNOWLEDGED;
                #endif
                status += char('0' + code);
                if (code == i2c::ERROR_OK) continue;
                failed[address] = true;
                std::fill_n(into, reads, 0);
                App.feed_wdt();
                bool is_stuck = code == i2c::ERROR_TIMEOUT || micros() - began >= 80000;
                #ifdef USE_ESP8266
                // This is its word for a line that is held low.
                is_stuck |= code == i2c::ERROR_UNKNOWN;
                #endif
                if (is_stuck) root["stuck"] = true;
                // Failures can be slow, and the node's other work is waiting.
                if (is_stuck || micros() - start >= 300000) break;
              }
              if (status.size() < transfers) root["stopped"] = uint32_t(status.size());
              status.resize(transfers, '-');
              root["us"] = uint32_t(micros() - start);
              root["status"] = status;
              root["data"] = format_hex(out);
