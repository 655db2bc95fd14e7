package results

import (
	"math"
	"slices"

	"beamsim/mac/record"
	"beamsim/results/internal/table"
)

var partNames = [record.LatencyParts]string{"alignment", "queueing", "transmission", "retransmission", "decoding"}

var latencyStatistics = []struct {
	name, help string
	get        func(*record.NRRun) *record.Latency
}{
	{"mean", "the mean latency of delivered packets", func(r *record.NRRun) *record.Latency { return &r.Mean }},
	{"p50", "the median", func(r *record.NRRun) *record.Latency { return &r.P50 }},
	{"p99", "the 99th percentile", func(r *record.NRRun) *record.Latency { return &r.P99 }},
	{"p999", "the 99.9th percentile", func(r *record.NRRun) *record.Latency { return &r.P999 }},
}

func latencyColumn(statistic, part string) string { return "latency_" + statistic + "_" + part + "_ms" }

func nrFigure(name, help string, get func(*record.NRRun) float64) table.Column[record.Run] {
	return table.Float(name, help, func(r *record.Run) float64 {
		if r.NR == nil {
			return math.NaN()
		}
		return get(r.NR)
	})
}

func nrCount(name, help string, get func(*record.NRRun) int64) table.Column[record.Run] {
	return table.OptionalInt(name, help, func(r *record.Run) int64 {
		if r.NR == nil {
			return table.Null
		}
		return orNull(get(r.NR))
	})
}

var nrRunColumns = append([]table.Column[record.Run]{
	nrFigure("goodput_mbps", "bits of delivered packets over the time", func(r *record.NRRun) float64 { return r.GoodputMbps }),
	nrFigure("bler", "the share of first transmissions that the user did not decode", func(r *record.NRRun) float64 { return r.BLER }),
	nrFigure("ssb_overhead", "the share of all time taken by SSBs", func(r *record.NRRun) float64 { return r.SSBOverhead }),
	nrFigure("outage_s", "time with the serving beam below `link.outage_snr_db`", func(r *record.NRRun) float64 { return r.OutageS }),
	nrCount("outages", "spells of outage", func(r *record.NRRun) int64 { return r.Outages }),
	nrFigure("time_to_align_s", "until the serving beam is first within 3 dB of the best; null if it never is", func(r *record.NRRun) float64 { return r.TimeToAlignS }),
	nrFigure("time_to_recover_s", "the mean length of the outages that began on a working link and have ended", func(r *record.NRRun) float64 { return r.TimeToRecoverS }),
	nrFigure("feedback_delay_ms", "the mean time from the end of a PDSCH until the gNB has its outcome", func(r *record.NRRun) float64 { return r.FeedbackDelayMs }),
	nrCount("beam_switches", "changes of the serving beam", func(r *record.NRRun) int64 { return r.BeamSwitches }),
	nrCount("beam_failures", "beam failures declared", func(r *record.NRRun) int64 { return r.BeamFailures }),
	nrCount("packets_offered", "", func(r *record.NRRun) int64 { return r.PacketsOffered }),
	nrCount("packets_delivered", "", func(r *record.NRRun) int64 { return r.PacketsDelivered }),
	nrCount("packets_dropped", "", func(r *record.NRRun) int64 { return r.PacketsDropped }),
	nrCount("deadline_misses", "packets dropped, delivered late, or pending past the deadline; null without one", func(r *record.NRRun) int64 { return r.DeadlineMisses }),
	nrCount("bytes_offered", "the sum of the next three", func(r *record.NRRun) int64 { return r.BytesOffered }),
	nrCount("bytes_delivered", "", func(r *record.NRRun) int64 { return r.BytesDelivered }),
	nrCount("bytes_dropped", "", func(r *record.NRRun) int64 { return r.BytesDropped }),
	nrCount("bytes_pending", "", func(r *record.NRRun) int64 { return r.BytesPending }),
}, latencyColumns()...)

func latencyColumns() (columns []table.Column[record.Run]) {
	for _, s := range latencyStatistics {
		columns = append(columns, nrFigure("latency_"+s.name+"_ms", s.help+"; the next five add up to it", func(r *record.NRRun) float64 { return s.get(r).TotalMs }))
		for i, part := range partNames {
			columns = append(columns, nrFigure(latencyColumn(s.name, part), "", func(r *record.NRRun) float64 { return s.get(r).PartsMs[i] }))
		}
	}
	return columns
}

// useInt is a column of every nr step, and dataInt one of data steps only.
func useInt(name, help string, get func(*record.NRStep) int64) table.Column[record.Step] {
	return table.OptionalInt(name, help, func(r *record.Step) int64 {
		if r.NR.Kind == "" {
			return table.Null
		}
		return get(&r.NR)
	})
}

func dataInt(name, help string, get func(*record.NRStep) int) table.Column[record.Step] {
	return table.OptionalInt(name, help, func(r *record.Step) int64 {
		if r.NR.Kind != "data" {
			return table.Null
		}
		return int64(get(&r.NR))
	})
}

var nrStepColumns = []table.Column[record.Step]{
	table.Text("kind", "`ssb` or `data`", func(r *record.Step) string { return r.NR.Kind }),
	useInt("subframe", "since the start", func(r *record.NRStep) int64 { return r.Subframe }),
	useInt("slot", "since the start", func(r *record.NRStep) int64 { return r.Slot }),
	useInt("symbol", "the first, within its slot, in the data numerology", func(r *record.NRStep) int64 { return int64(r.Symbol) }),
	useInt("end_tc", "when the SSB or PDSCH ends", func(r *record.NRStep) int64 { return int64(r.End) }),
	table.Float("snr_db", "of `expected_dbm`", func(r *record.Step) float64 {
		if r.NR.Kind == "" {
			return math.NaN()
		}
		return r.NR.SNRDB
	}),
	dataInt("mcs", "the index in the MCS table", func(r *record.NRStep) int { return r.MCS }),
	dataInt("tbs_bits", "the transport block size", func(r *record.NRStep) int { return r.TBSBits }),
	dataInt("harq_process", "from 0", func(r *record.NRStep) int { return r.Process }),
	dataInt("attempt", "1 for a first transmission", func(r *record.NRStep) int { return r.Attempt }),
	dataInt("decoded", "1 if the user has the block after this attempt, else 0", func(r *record.NRStep) int {
		if r.Decoded {
			return 1
		}
		return 0
	}),
	dataInt("k1", "slots until the PUCCH", func(r *record.NRStep) int { return r.K1 }),
	useInt("feedback_tc", "when the gNB has the outcome; for an SSB, only if its reading is sent back on its own", func(r *record.NRStep) int64 { return orNull(r.Feedback) }),
	table.Text("outcome", "what the gNB reads: `ack`, `nack`, or `dtx` for silence", func(r *record.Step) string {
		if r.NR.Kind != "data" {
			return ""
		}
		return r.NR.Outcome.String()
	}),
}

// packetTime is null unless the packet has a status.
func packetTime(name, help, status string, get func(*record.Packet) int64) table.Column[record.Packet] {
	return table.OptionalInt(name, help, func(r *record.Packet) int64 {
		if r.Status != status {
			return table.Null
		}
		return get(r)
	})
}

func packetPart(part int, help string) table.Column[record.Packet] {
	return packetTime(partNames[part]+"_tc", help, "delivered", func(r *record.Packet) int64 { return int64(r.Parts[part]) })
}

var packetColumns = slices.Concat(idColumns(func(r *record.Packet) *record.ID { return &r.ID }), []table.Column[record.Packet]{
	table.Int("packet", "from 0, in order of arrival", func(r *record.Packet) int64 { return int64(r.Number) }),
	table.Int("size_bytes", "", func(r *record.Packet) int64 { return int64(r.Bytes) }),
	table.Int("arrival_tc", "at the gNB", func(r *record.Packet) int64 { return int64(r.Arrival) }),
	table.Float("time_s", "the same in seconds", func(r *record.Packet) float64 { return r.Arrival.Seconds() }),
	table.Text("status", "`delivered`, `dropped`, or `pending` at the end of the run", func(r *record.Packet) string { return r.Status }),
	packetTime("delivery_tc", "", "delivered", func(r *record.Packet) int64 { return int64(r.End) }),
	packetTime("drop_tc", "", "dropped", func(r *record.Packet) int64 { return int64(r.End) }),
	table.Text("drop_cause", "`harq` (out of attempts), `false-ack`, `overflow` or `deadline`", func(r *record.Packet) string { return r.DropCause }),
	table.Bool("missed_deadline", "", func(r *record.Packet) bool { return r.MissedDeadline }),
	packetTime("latency_tc", "from arrival to delivery", "delivered", func(r *record.Packet) int64 { return int64(r.End - r.Arrival) }),
	packetPart(record.Alignment, "until the start of the next slot that can carry data"),
	packetPart(record.Queueing, "from there to the slot that carries its first byte"),
	packetPart(record.Transmission, "from there to the end of the first transmission of its last byte"),
	packetPart(record.Retransmission, "from there to the end of the transmission that completes it"),
	packetPart(record.Decoding, "the user's processing"),
})
