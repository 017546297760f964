// Calls a verilated circuit once for each record of inputs.bin, and writes outputs.bin.
// A record is the bytes of each port in turn. Prints the seconds of a pass, REPEATS times.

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

  const auto pass = [&] {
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
  };
  for (int repeat = 0; repeat < REPEATS; repeat++) {
    const auto start = Clock::now();
    double seconds = 0, passes = 0;
    for (; seconds < SECONDS; passes++) {
      pass();
      seconds = std::chrono::duration<double>(Clock::now() - start).count();
    }
    std::printf("%.12f\n", seconds / passes);
  }
  std::ofstream("outputs.bin", std::ios::binary).write(outputs.data(), outputs.size());
}
