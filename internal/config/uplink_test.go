package config

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/testkit"
)

func loadUplink(t *testing.T, keys string) (*Uplink, error) {
	t.Helper()
	mission, err := parseMission("m.yaml", []byte("spacecraft:\n- name: sat\n  database: '"+testkit.WriteFile(t, "db.xml", "")+"'\n"+
		"  links: {name: down, udp: ':0', link: {frame_type: tm, frame_length: 100}}\n  uplink: {"+keys+"}\n"))
	if err != nil {
		return nil, err
	}
	return mission.Spacecraft[0].Uplink, nil
}

func TestUplinkDefaults(t *testing.T) {
	wise, other := WISEUplink(), DefaultUplink()
	wise.TCPClient, wise.BitRate = "station:1", 0
	other.UDP, other.SCID, other.VC, other.VCs, other.StartSequence = "station:1", 0x42, 3, []int{3, 4}, Hex{0x55, 0xEB, 0x90}
	other.COP1 = &COP1{VCs: []int{3, 4}, Window: 10, Timeout: 1500 * time.Millisecond, TransmissionLimit: 3}
	for keys, want := range map[string]Uplink{
		"bit_rate: 0, tcp_client: 'station:1', Preset: WISE":                                         wise,
		"udp: 'station:1', scid: 0x42, vcs: [3, 4], start_sequence: 55 eb90, cop1: {timeout: 1.5 s}": other,
	} {
		if got, err := loadUplink(t, keys); err != nil || !reflect.DeepEqual(*got, want) {
			t.Errorf("%s: %+v, %v", keys, got, err)
		}
	}
}

func TestUplinkMistakes(t *testing.T) {
	const good = "udp: 'station:1', scid: 1, "
	for keys, want := range map[string]string{
		"scid: 1":                                     "needs one of tcp_client, tcp_server and udp",
		"udp: 'station:1'":                            "scid: frames need the spacecraft's id",
		"udp: ':1', scid: 1":                          "HOST:PORT to send to",
		"tcp_client: station, scid: 1":                "is not HOST:PORT",
		good + "tcp_server: ':1'":                     "only one of",
		good + "preset: wize":                         "the only preset is wise",
		good + "preset: wise, vc: 3":                  "vc: 3 is not among the uplink's vcs, [0 1 2]",
		good + "format: packet":                       "scid: has no meaning with format: packet",
		good + "bitrate: 1":                           `did you mean "bit_rate"`,
		good + "map: 1":                               "needs segment_header",
		good + "max_frame: 1025":                      "from 10 to 1024",
		good + "start_sequence: EB9":                  "pairs of hex digits",
		good + "tail_sequence: '00010203040506c6'":    "would not end a CLTU",
		good + "cop1: {timeout: 5}":                   "with its unit",
		good + "cop1: {window: 128}":                  "from 1 to 127",
		good + "cop1: {link: up}":                     "real-time network links",
		good + "vcs: [1, 2], cop1: {vcs: [1, 1]}":     "already used",
		good + "sequence_count: channel, cop1: false": "must be apid or vc",
	} {
		if _, err := loadUplink(t, keys); err == nil || !strings.HasPrefix(err.Error(), "m.yaml:5: ") || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%s: %v", keys, err)
		}
	}
}
