// Stands in for the header of ESPHome, and logs nothing.
#define ESP_LOGD(tag, ...) static_cast<void>(tag)
#define ESP_LOGE(tag, ...) static_cast<void>(tag)
