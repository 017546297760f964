// Clocks the module `bench` for +cycles=N cycles, then prints +probes=M values of its probe.
// If the model was built for that, it also writes a waveform or the toggles of every net.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#ifdef CXXRTL
#include "bench.cpp"
static cxxrtl_design::p_bench *const top = new cxxrtl_design::p_bench;
static uint32_t settle(bool clock, uint8_t probe) {
  top->p_clock.set(clock);
  top->p_probe.set(probe);
  top->step();
  return top->p_value.get<uint32_t>();
}
#else
#include "Vbench.h"
static Vbench *const top = new Vbench;
static uint32_t settle(bool clock, uint8_t probe) {
  top->clock = clock;
  top->probe = probe;
  top->eval();
  return top->value;
}
#endif

#if VM_TRACE
#include "verilated_fst_c.h"
#endif
#if VM_COVERAGE
#include "verilated_cov.h"
#endif

static uint64_t number(const char *argument) {
  return std::strtoull(std::strchr(argument, '=') + 1, nullptr, 10);
}

int main(int, char **arguments) {
  const uint64_t cycles = number(arguments[1]), probes = number(arguments[2]);
#if VM_TRACE
  Verilated::traceEverOn(true);
  VerilatedFstC waveform;
  top->trace(&waveform, 1);
  waveform.open("waveform.fst");
#endif
  for (uint64_t cycle = 0; cycle <= cycles; cycle++) {
    settle(false, 0);
    settle(true, 0);
#if VM_TRACE
    waveform.dump(cycle);
#endif
  }
#if VM_TRACE
  waveform.close();
#endif
#if VM_COVERAGE
  Verilated::threadContextp()->coveragep()->write("coverage.dat");
#endif
  for (uint64_t probe = 0; probe < probes; probe++) {
    std::printf("probe %x\n", settle(false, static_cast<uint8_t>(probe)));
  }
}
