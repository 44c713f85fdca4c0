// Finds the noise at which the predator of the holling2 model dies out.
#include <brink/run.hpp>
#include <iostream>

int main() try {
  const brink::Study study = brink::Study::parse(R"({
    "model": "holling2", "parameters": {"sigma1": 0.6}, "time": {"end": 200, "burn_in": 50},
    "invaders": ["y"], "boundary": {"parameter": "sigma2", "from": 0, "to": 2, "tolerance": 0.002}})");
  const brink::Table table = brink::boundary(study).table("boundary");
  std::cout << "sigma2 = " << table.number("sigma2") << " (" << table.text("status") << ")\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << "\n";
  return 1;
}
