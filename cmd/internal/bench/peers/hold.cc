// The hold model on ns-3: hold SCHEDULER PENDING EVENTS prints the nanoseconds an event takes.
// The delays are those of sim/bench_test.go.
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>

#include <ns3/object-factory.h>
#include <ns3/simulator.h>

namespace {

uint64_t state = 0;
long left = 0;

ns3::Time NextDelay() {
  uint64_t z = state += 0x9e3779b97f4a7c15;
  z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
  z = (z ^ z >> 27) * 0x94d049bb133111eb;
  return ns3::TimeStep(((z ^ z >> 31) >> 32) * 1000000 >> 32);
}

void Hold() {
  ns3::Simulator::Schedule(NextDelay(), &Hold);
  if (--left == 0) ns3::Simulator::Stop();
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) {
    std::fputs("usage: hold SCHEDULER PENDING EVENTS\n", stderr);
    return 2;
  }
  const long pending = std::atol(argv[2]), events = std::atol(argv[3]);
  ns3::Simulator::SetScheduler(ns3::ObjectFactory(std::string("ns3::") + argv[1] + "Scheduler"));
  for (long i = 0; i < pending; i++) ns3::Simulator::Schedule(NextDelay(), &Hold);
  left = 20 * pending;  // to settle
  ns3::Simulator::Run();
  left = events;
  const auto start = std::chrono::steady_clock::now();
  ns3::Simulator::Run();
  const std::chrono::duration<double, std::nano> took = std::chrono::steady_clock::now() - start;
  std::printf("%f\n", took.count() / events);
  ns3::Simulator::Destroy();
}
