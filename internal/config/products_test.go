package config

import (
	"strings"
	"testing"
)

func TestWrongProductSettingsAreNamed(t *testing.T) {
	for keys, want := range map[string]string{
		"products: {prefix: ../x}":                                           "4: prefix: ",
		"products: {channels: [10, 10]}":                                     "channel 10 is already used",
		"products: {recorded_channels: [63]}":                                "recorded_channels",
		"products: {packet_id_offset: 2}":                                    "packet_id_offset",
		"products: {csv: {name: SSOH}}":                                      "at least one name",
		"links: {name: a, udp: ':1', contact: {silence: 1ms}}":               "at least 100ms",
		"links: {name: a, udp: ':1', contact: {status_name: LONGER}}":        "up to 4",
		"links: {name: a, folder: in, contact: {silence: 1s}}":               "a folder has no contacts",
		"links: {name: a, tcp_server: ':1', contact: {status_server: ':1'}}": "already used",
	} {
		_, err := parseMission("mission.yaml", []byte("spacecraft:\n- name: sat\n  database: products.go\n  "+keys+"\n"))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", keys, err, want)
		}
	}
}
