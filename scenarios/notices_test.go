package scenarios

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDoubtfulSettingsGetANotice(t *testing.T) {
	table := filepath.Join(t.TempDir(), "powers.csv")
	if err := os.WriteFile(table, []byte("p1,p2\n0.1,0.2\n0.2,0.1\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	scenario := write(t, "link = {protocol = 'nr', duration = '100ms'}\ntraffic.model = 'xr'\n[[agent]]\npolicy = 'ucb'")
	recording := "channel.source=table;channel.path=" + table
	for _, c := range []struct{ doubtful, sound, want string }{
		{"traffic.offset=100ms", "traffic.offset=99ms", "no traffic"},
		{"agent.0.restart_period=100ms", "agent.0.restart_period=99ms", "never restarts"},
		{"output.checkpoints=[5000]", "output.checkpoints=[500]", "checkpoint 5000"},
		{"channel.carrier_ghz=3.5", "channel.carrier_ghz=24.25", "below FR2"},
		{recording, recording + ";channel.offset_db=-60", "offset_db"},
	} {
		for sets, want := range map[string]bool{c.doubtful: true, c.sound: false} {
			notices := strings.Join(load(t, scenario, strings.Split(sets+";channel.max_links=1", ";")...).Notices(), "\n")
			if strings.Contains(notices, c.want) != want {
				t.Errorf("%s: the notices are %q; want %q in them: %v", sets, notices, c.want, want)
			}
		}
	}
}
