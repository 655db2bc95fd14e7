package scenarios

import (
	"fmt"
	"testing"
	"time"
)

// movingUser is one full-buffer user at 120 kHz who drives up and down the street.
const movingUser = `
channel.users_m = [[3, -45, 1.5]]
mobility = {model = "waypoints", speed_mps = 14, waypoints_m = [[3, 45], [3, -45]], loop = true}
array.beams = 64
link = {protocol = "nr", duration = "60s"}
[[agent]]
policy = "pr-greedy"
restart_period = "100ms"
`

// wallTime returns the least time of a few runs on one worker, loading aside.
func wallTime(b *testing.B, scenario string, sets ...string) float64 {
	plan, dir, least := load(b, write(b, scenario), sets...), b.TempDir(), time.Hour
	for range 3 {
		start := time.Now()
		if _, err := plan.Run(b.Context(), dir, Options{Jobs: 1, Force: true}); err != nil {
			b.Fatal(err)
		}
		least = min(least, time.Since(start))
	}
	return least.Seconds()
}

func BenchmarkNRMovingUser(b *testing.B) {
	for b.Loop() {
		plain := wallTime(b, movingUser)
		b.ReportMetric(60/plain, "x-real-time")
		b.ReportMetric(wallTime(b, movingUser, `output.trace=["steps"]`)/plain, "traced/plain")
	}
}

func BenchmarkNRUsers(b *testing.B) {
	cell := func(users int) float64 {
		return wallTime(b, movingUser, "channel=", `mobility={model="random-walk"}`, "link.duration=5s", fmt.Sprint("channel.max_links=", users), fmt.Sprint("cell.users=", users))
	}
	for b.Loop() {
		b.ReportMetric(cell(100)/cell(10), "100-users/10-users")
	}
}
