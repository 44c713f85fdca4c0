#pragma once

#include "host/backend/backend.hpp"

namespace brink {

// What `brink bench` found best for devices with this one's fingerprint, or else the default. It is kept beside
// the compiled kernels.
Tuning saved_tuning(const Device& device);

// Tries each of the devices' tunings, and leaves them with the fastest, which it saves.
Tuning tune_for_speed(const Devices& devices, const std::function<double()>& measure_speed);

}  // namespace brink
