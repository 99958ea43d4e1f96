package cfdp_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
)

func runPeer(t *testing.T, input []byte, program string, args ...string) []string {
	t.Helper()
	var problems bytes.Buffer
	peer := exec.CommandContext(t.Context(), program, args...)
	peer.Stdin, peer.Stderr = bytes.NewReader(input), &problems
	out, err := peer.Output()
	if err != nil {
		t.Fatalf("%v\n%s%s", err, out, &problems)
	}
	return strings.Split(strings.TrimSpace(string(out)), "\n")
}

func TestSpacepacketsReadsVersion1(t *testing.T) {
	python := os.Getenv("PERIGEE_PYTHON")
	if python == "" {
		t.Skip("PERIGEE_PYTHON does not name a Python with spacepackets")
	}
	large, checked := header(cfdp.Version1), header(cfdp.Version1)
	large.LargeFile, large.Acknowledged, large.EntityBytes, large.SequenceBytes, large.Sequence = true, true, 2, 4, 0x05060708
	checked.CRC = true
	var input []byte
	var want []string
	for _, h := range []cfdp.Header{header(cfdp.Version1), large, checked} {
		for _, body := range append(everyBody(), cfdp.FileData{Offset: 7, Data: []byte{9}, Record: &cfdp.Record{Starts: true, Metadata: []byte{1, 2}}}) {
			p := cfdp.PDU{Header: h, Body: body}
			input, want = fmt.Appendf(input, "%x\n", must(p.Append(nil))), append(want, asJSON(fields(p)))
		}
	}
	if diff := cmp.Diff(want, runPeer(t, input, python, "testdata/read_pdus.py")); diff != "" {
		t.Error(diff)
	}
}

// capture returns a pcap file of link type USER0.
func capture(packets [][]byte) []byte {
	file := must(binary.Append(nil, binary.BigEndian, []uint32{0xA1B2C3D4, 2<<16 | 4, 0, 0, 1 << 16, 147}))
	for _, p := range packets {
		file = append(must(binary.Append(file, binary.BigEndian, []uint32{0, 0, uint32(len(p)), uint32(len(p))})), p...)
	}
	return file
}

func TestTsharkReadsVersion0(t *testing.T) {
	tshark, err := exec.LookPath("tshark")
	if err != nil {
		t.Skip("tshark is not installed")
	}
	file := cfdp.File{SourceName: "a.bin", DestinationName: "/b/a.bin", Data: bytes.Repeat([]byte{1}, 1000)}
	sender := must(cfdp.NewSender(header(cfdp.Version0), cfdp.Modular, 994, file))
	pdus := append(allPDUs(sender), sender.Cancel(2))
	for _, body := range everyBody()[4:] {
		pdus = append(pdus, must(cfdp.PDU{Header: header(cfdp.Version0), Body: body}.Append(nil)))
	}
	args := []string{"-n", "-r", "-", "-o", `uat:user_dlts:"User 0 (DLT=147)","cfdp","0","","0",""`, "-T", "fields", "-e", "_ws.expert"}
	for field := range strings.FieldsSeq(`version trans_mode srcid transeqnum dstid data_length fdtype segment_control src_file_name dst_file_name offset
		dir_code_ack dir_subtype_ack condition_code checksum file_size end_system_stat delivery_code file_status trans_stat_ack entity nak_st_scope nak_sp_scope response_req progress`) {
		args = append(args, "-e", "cfdp."+field)
	}
	got := runPeer(t, capture(pdus), tshark, args...)
	for i, line := range got {
		got[i] = strings.TrimPrefix(strings.Join(strings.Fields(line), " "), "0 1 1 3 2 ")
	}
	// The checksums are 250 words of 01010101, and 245 with one of 01010100.
	want := []string{
		"21 7 1 a.bin /b/a.bin 1000", "987 0", "21 983", "10 4 0 0xfafafafa 1000", "13 4 15 0xf6f6f6f5 983",
		"5 5 5 1 1 1 02", "3 6 5 1 6 2", "25 8 5 70000", "2 9 1", "5 12 32",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
