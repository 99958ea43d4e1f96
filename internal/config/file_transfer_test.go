package config

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
)

func TestFileTransferKeys(t *testing.T) {
	name := filepath.Join(folder(t), "mission.yaml")
	load := func(keys string) (*Mission, error) {
		const text = "spacecraft:\n- name: a\n  database: a.xml\n  uplink: {preset: wise, udp: '127.0.0.1:1', vc: 1}\n  file_transfer: {%s}\n"
		return parseMission(name, fmt.Appendf(nil, text, keys))
	}
	const needed = "apid: 4, ground_entity: 1, spacecraft_entity: 2, "
	mission, err := load(needed + "secondary_header: 01, checksum: CRC32")
	if err != nil {
		t.Fatal(err)
	}
	want := &FileTransfer{
		APID: 4, SecondaryHeader: Hex{1}, VC: 1, Version: 1, GroundEntity: 1, SpacecraftEntity: 2,
		EntityBytes: 1, SequenceBytes: 1, Checksum: cfdp.CRC32, MaxPDU: 994, MaxSize: MaxFileBytes,
	}
	if diff := cmp.Diff(want, mission.Spacecraft[0].FileTransfer); diff != "" {
		t.Error(diff)
	}
	for keys, want := range map[string]string{
		"apid: 4":                     "ground_entity: file transfers need one",
		"ground_entity: 256":          "ground_entity: must be from 0 to 255",
		needed + "vc: 5":              "vc: 5 is not among",
		needed + "checksum: md5":      "is not one of crc32, crc32c, modular, none",
		needed + "max_pdu: 12":        "max_pdu: is too small",
		needed + "max_size: 9000000":  "max_size: must be from 1 to 2097152",
		needed + "sequence_bytes: -1": "sequence_bytes: must be from 1 to 8",
	} {
		if _, err := load(keys); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", keys, err)
		}
	}
}

func TestFileDownlinkKeysAreChecked(t *testing.T) {
	name := filepath.Join(folder(t), "mission.yaml")
	for keys, want := range map[string]string{
		"file_downlink: {apid: 4, checksum: CRC32, timer: 2s}":                                 "<nil>",
		"file_downlink: {header_bytes: 14}":                                                    "apid: receiving files needs one",
		"file_downlink: {apid: 4, header_bytes: 2}":                                            "header_bytes: must be from 6",
		"file_downlink: {apid: 4, checksum: md5}":                                              "is not one of auto",
		"file_downlink: {apid: 4, timer: 1ms}":                                                 "timer: must be from 100ms",
		"file_transfer: {apid: 4, ground_entity: 1, spacecraft_entity: 2, acknowledged: true}": "needs file_downlink",
	} {
		_, err := parseMission(name, []byte("spacecraft:\n- name: a\n  database: a.xml\n  "+keys+"\n"))
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: %v", keys, err)
		}
	}
}
