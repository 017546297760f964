// Calls a verilated circuit once for each record of inputs.bin, and writes outputs.bin.
// A record is the bytes of each port in turn. Prints the seconds of the fastest pass.

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <iterator>
#include <vector>

#include "Vcircuit.h"
#include "ports.h"

int main() {
  using Clock = std::chrono::steady_clock;
  Vcircuit circuit;
  std::ifstream file("inputs.bin", std::ios::binary);
  const std::vector<char> inputs((std::istreambuf_iterator<char>(file)), {});
  std::vector<char> outputs(CALLS * OUTPUT_BYTES);

  double best = 1e9, spent = 0;
  for (int pass = 0; pass < PASSES || spent < SECONDS; pass++) {
    const auto start = Clock::now();
    const char *from = inputs.data();
    char *to = outputs.data();
    for (size_t call = 0; call < CALLS; call++) {
      each_input(circuit, [&](auto &port) {
        std::memcpy(&port, from, sizeof port);
        from += sizeof port;
      });
      circuit.eval();
      each_output(circuit, [&](const auto &port) {
        std::memcpy(to, &port, sizeof port);
        to += sizeof port;
      });
    }
    const double seconds = std::chrono::duration<double>(Clock::now() - start).count();
    best = std::min(best, seconds);
    spent += seconds;
  }
  std::ofstream("outputs.bin", std::ios::binary).write(outputs.data(), outputs.size());
  std::printf("%.9f\n", best);
}
