package scenarios

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"beamsim/agents"
	"beamsim/sim"
)

// spy is a policy that plays at random, measures every SSB, and logs what it is told.
type spy struct {
	beams int
	rng   *sim.Stream
	clock sim.Time // the latest time it was asked at
}

var spyLog struct {
	feedback []agents.Feedback
	early    int // feedback that claimed to arrive later than a decision that followed it
}

type spySpec struct{}

func (*spySpec) Prepare(env agents.Env) (agents.Factory, error) {
	return agents.Factory{HandlesSilence: true, New: func() agents.Policy { return &spy{beams: env.Codebook.Beams()} }}, nil
}

func init() { agents.Register("spy", "", func() agents.Spec { return &spySpec{} }) }

func (s *spy) Reset(rng *sim.Stream) { s.rng, s.clock = rng, 0 }

func (s *spy) Choose(r agents.Request) int {
	if r.Now < s.clock {
		spyLog.early++
	}
	return s.rng.IntN(s.beams)
}

func (s *spy) Probe(_ sim.Time, _ []int, measure []bool) {
	for i := range measure {
		measure[i] = true
	}
}

func (s *spy) Observe(f agents.Feedback) {
	s.clock, spyLog.feedback = max(s.clock, f.Now), append(spyLog.feedback, f)
}

// randomNR is a valid scenario, with what the checks need to know of it.
type randomNR struct {
	sets                  []string
	mu, n1, delay, length int64
	tdd                   string
	special               [3]int64
	anyUplink, reports    bool
}

func drawNR(t *rapid.T) (s randomNR) {
	pick := func(key string, values ...string) string {
		value := rapid.SampledFrom(values).Draw(t, key)
		s.sets = append(s.sets, key+"="+value)
		return value
	}
	s.mu = rapid.SampledFrom([]int64{2, 3, 5, 6}).Draw(t, "mu")
	s.n1 = map[int64]int64{2: 17, 3: 20, 5: 80, 6: 160}[s.mu] * 140288 >> s.mu
	s.delay, s.length = rapid.SampledFrom([]int64{0, 777, 3 * ms}).Draw(t, "delay"), 100*ms>>(s.mu/2)
	s.special = rapid.SampledFrom([][3]int64{{10, 2, 2}, {6, 4, 4}, {11, 3, 0}, {2, 2, 10}}).Draw(t, "special")
	s.sets = append(s.sets, fmt.Sprint("link.numerology=", s.mu), fmt.Sprintf("link.feedback.delay=%dtc", s.delay), fmt.Sprintf("link.duration=%dtc", s.length),
		fmt.Sprintf("link.special_slot=[%d,%d,%d]", s.special[0], s.special[1], s.special[2]), fmt.Sprint("seed=", rapid.IntRange(0, 99).Draw(t, "seed")))
	s.tdd = pick("link.tdd", "DDDSU", "DDSU", "DDDDDDDSUU", "DDDSUDDSUU", "DDDU")
	s.anyUplink = pick("link.feedback.pucch", "uplink-slots", "any-uplink") == "any-uplink"
	s.reports = pick("link.feedback.rss", "ack", "l1-rsrp") == "l1-rsrp"
	if s.mu <= 3 {
		pick("link.ssb.case", "D", "E")
	}
	pick("link.ssb.period", "5ms", "20ms", "40ms")
	pick("link.control_symbols", "1", "2")
	pick("link.feedback.loss", "0", "0.3")
	pick("link.feedback.nack_to_ack", "0", "0.3")
	pick("link.feedback.ack_to_nack", "0", "0.3")
	pick("link.feedback.dtx_to_ack", "0", "0.3")
	pick("link.harq.processes", "2", "16")
	pick("link.harq.max_transmissions", "1", "4")
	pick("link.switching.mode", "transparent", "dci", "mac-ce")
	pick("link.recovery.max_count", "1", "3")
	pick("array.tx_power_dbm", "10", "30")
	pick("array.beams", "4", "70")
	pick("mobility.model", "none", "random-walk")
	pick("blockage", "[]", `[{rate_per_s=50,duration="8ms",loss_db=40}]`)
	pick("channel.max_links", "3")
	pick("cell.users", "1", "3")
	pick("cell.scheduler", "round-robin", "proportional-fair")
	pick("agent.0.compute_time", "0s", "700us")
	if model := pick("traffic.model", "full-buffer", "periodic", "poisson", "xr"); model != "full-buffer" {
		pick("traffic.deadline", "2ms")
		if model == "xr" {
			pick("traffic.offset", "0s")
		}
		pick("traffic.drop_late", "true", "false")
		pick("traffic.queue_packets", "2", "1000")
	}
	return s
}

// symbolStart counts the symbols and the long prefixes before it (TS 38.211 5.3.1).
func (s randomNR) symbolStart(symbol int64) int64 {
	perHalf := int64(7) << s.mu
	return symbol*(140288>>s.mu) + (symbol+perHalf-1)/perHalf*1024
}

func (s randomNR) kind(slot int64) byte { return s.tdd[slot%int64(len(s.tdd))] }

// checkSteps: transmissions lie in downlink symbols and never overlap; feedback waits for N1 and a PUCCH.
func (s randomNR) checkSteps(t *rapid.T, steps []row, shared bool) {
	var previous row
	for _, r := range steps {
		start, end, slot := whole(r, "start_tc"), whole(r, "end_tc"), whole(r, "slot")
		for symbol := 14*slot + whole(r, "symbol"); s.symbolStart(symbol) < end; symbol++ {
			if kind := s.kind(symbol / 14); kind == 'U' || kind == 'S' && symbol%14 >= s.special[0] {
				t.Fatalf("downlink in symbol %d: %v", symbol, r)
			}
		}
		sameCell := previous != nil && (shared || previous["link"] == r["link"])
		if sameCell && start < whole(previous, "end_tc") && (r["kind"] != "ssb" || previous["start_tc"] != start || previous["kind"] != "ssb") {
			t.Fatalf("%v overlaps %v", r, previous)
		}
		if previous = r; r["kind"] != "data" {
			continue
		}
		pucch := slot + whole(r, "k1")
		if kind := s.kind(pucch); kind == 'D' || kind == 'S' && (!s.anyUplink || s.special[2] < 2) ||
			s.symbolStart(14*pucch+12) < end+s.n1 || whole(r, "feedback_tc") != s.symbolStart(14*pucch+14)+s.delay {
			t.Fatalf("bad feedback time: %v", r)
		}
	}
}

// checkHARQ: a process is reused only after its feedback, and repeats a block until an ACK or its limit.
func (s randomNR) checkHARQ(t *rapid.T, data []row) {
	limit := int64(4)
	if slices.Contains(s.sets, "link.harq.max_transmissions=1") {
		limit = 1
	}
	latest := map[[2]int64]row{}
	for _, r := range data {
		key, attempt := [2]int64{whole(r, "link"), whole(r, "harq_process")}, int64(1)
		before := latest[key]
		if before != nil && before["outcome"] != "ack" && whole(before, "attempt") < limit {
			attempt = whole(before, "attempt") + 1
		}
		if r["attempt"] != attempt || attempt > 1 && r["tbs_bits"] != before["tbs_bits"] || before != nil && whole(r, "start_tc") < whole(before, "feedback_tc") {
			t.Fatalf("%v follows %v", r, before)
		}
		latest[key] = r
	}
}

// checkKnowledge: whatever the agents were told is about a real use, and came no sooner than it could.
func (s randomNR) checkKnowledge(t *rapid.T, steps []row) {
	uses := map[[2]int64][]row{}
	for _, r := range steps {
		key := [2]int64{whole(r, "start_tc"), whole(r, "beam")}
		uses[key] = append(uses[key], r)
	}
	for _, f := range spyLog.feedback {
		if !slices.ContainsFunc(uses[[2]int64{int64(f.Sent), int64(f.Beam)}], func(r row) bool {
			if r["feedback_tc"] == int64(f.Now) && (f.Status != agents.Measured || r["rss_dbm"] == f.RSSDBm && !s.reports) {
				return true
			}
			if f.Probe && r["rss_dbm"] == f.RSSDBm { // the reading of a recovery, which follows a PRACH and its answer
				return int64(f.Now) > whole(r, "end_tc")+4*ms>>s.mu
			}
			return s.reports && int64(f.Now) >= whole(r, "end_tc")+s.n1+s.delay
		}) {
			t.Fatalf("told %+v", f)
		}
	}
	if spyLog.early > 0 {
		t.Fatalf("%d decisions knew feedback from their future", spyLog.early)
	}
}

func (s randomNR) checkPackets(t *rapid.T, r row, packets []row) {
	bytes, misses := map[any]int64{}, int64(0)
	var latencies []int64
	for _, p := range packets {
		if bytes[p["status"]] += whole(p, "size_bytes"); p["missed_deadline"] == true {
			misses++
		}
		if p["status"] != "delivered" {
			continue
		}
		sum := int64(0)
		for _, part := range []string{"alignment", "queueing", "transmission", "retransmission", "decoding"} {
			if sum += whole(p, part+"_tc"); whole(p, part+"_tc") < 0 {
				t.Fatalf("negative %s: %v", part, p)
			}
		}
		if sum != p["latency_tc"] || whole(p, "arrival_tc")+sum != p["delivery_tc"] || whole(p, "delivery_tc") > s.length {
			t.Fatalf("the parts do not add up: %v", p)
		}
		latencies = append(latencies, sum)
	}
	if r["bytes_delivered"] != bytes["delivered"] || r["bytes_dropped"] != bytes["dropped"] || r["bytes_pending"] != bytes["pending"] ||
		r["bytes_offered"] != bytes["delivered"]+bytes["dropped"]+bytes["pending"] || r["packets_offered"] != int64(len(packets)) ||
		cmp.Or(r["deadline_misses"], any(int64(0))) != misses {
		t.Fatalf("the packets have %v and %d misses, the run %v", bytes, misses, r)
	}
	if slices.Sort(latencies); len(latencies) > 0 {
		if want := float64(latencies[(len(latencies)*99+99)/100-1]) / ms; math.Abs(r["latency_p99_ms"].(float64)/want-1) > 0.004 {
			t.Fatalf("p99 is %v ms, want %g", r["latency_p99_ms"], want)
		}
	}
}

func TestInvariantsOfRandomNRScenarios(test *testing.T) {
	scenario := write(test, "link.protocol = 'nr'\noutput.trace = ['steps', 'packets']\n[[agent]]\npolicy = 'spy'")
	rapid.Check(test, func(t *rapid.T) {
		s := drawNR(t)
		spyLog.feedback, spyLog.early = nil, 0
		dir := run(test, scenario, Options{Jobs: 1}, s.sets...)
		steps, packets := rows(test, dir, "steps"), rows(test, dir, "packets")
		s.checkSteps(t, steps, slices.Contains(s.sets, "cell.users=3"))
		s.checkHARQ(t, where(steps, "kind", "data"))
		s.checkKnowledge(t, steps)
		for _, r := range rows(test, dir, "runs") {
			s.checkPackets(t, r, where(packets, "link", r["link"]))
		}
	})
}
