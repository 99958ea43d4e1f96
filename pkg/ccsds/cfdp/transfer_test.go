package cfdp_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
)

func allPDUs(s *cfdp.Sender) (pdus [][]byte) {
	for i := range s.Count() {
		pdus = append(pdus, s.PDU(i))
	}
	return pdus
}

func receive(r cfdp.Receiver, pdus ...[]byte) (ended []cfdp.Delivery) {
	for _, pdu := range pdus {
		ended = append(ended, r.Receive(must(cfdp.Parse(pdu)))...)
	}
	return ended
}

func TestAnyFileArrivesThoughItsPDUsAreShuffledAndRepeated(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for size := range 400 {
		h := header(cfdp.Version(random.IntN(2)))
		h.EntityBytes, h.SequenceBytes, h.CRC = 1+random.IntN(8), 1+random.IntN(8), random.IntN(2) == 0
		file := cfdp.File{SourceName: "a", DestinationName: "b", Data: make([]byte, size)}
		for i := range file.Data {
			file.Data[i] = byte(random.Uint32())
		}
		checksum, limit := []cfdp.Checksum{cfdp.Modular, cfdp.CRC32}[size%2], 50+random.IntN(50)
		pdus := allPDUs(must(cfdp.NewSender(h, checksum, limit, file)))
		for i, pdu := range pdus {
			if full := 0 < i && i < len(pdus)-2; len(pdu) > limit || full && len(pdu) != limit {
				t.Fatalf("PDU %d has %d bytes, with a limit of %d", i, len(pdu), limit)
			}
		}
		mixed := slices.Repeat(pdus[:len(pdus)-1], 2)
		random.Shuffle(len(mixed), func(i, j int) { mixed[i], mixed[j] = mixed[j], mixed[i] })
		ended := receive(cfdp.Receiver{MaxSize: 400, Checksum: checksum}, append(mixed, pdus[len(pdus)-1])...)
		if len(ended) != 1 || ended[0].Condition != cfdp.NoError || !bytes.Equal(ended[0].Data, file.Data) {
			t.Fatalf("%+v, %d bytes: %+v", h, size, ended)
		}
	}
}

func TestAFaultyTransferDeliversNothing(t *testing.T) {
	// 30 bytes less 7 of header and 4 of offset leave 19 in a segment.
	sender := must(cfdp.NewSender(header(cfdp.Version0), cfdp.Modular, 30, cfdp.File{SourceName: "a", DestinationName: "b", Data: make([]byte, 50)}))
	p := allPDUs(sender)
	damaged := append(bytes.Clone(p[1][:29]), 1)
	beyond := func(offset uint64) []byte {
		return must(cfdp.PDU{Header: header(cfdp.Version0), Body: cfdp.FileData{Offset: offset, Data: []byte{0}}}.Append(nil))
	}
	for want, pdus := range map[string][][]byte{
		"check limit reached [{19 38}]": {p[0], p[1], p[3], p[4]},
		"check limit reached [{0 0}]":   p[1:],
		"checksum failure []":           {p[0], damaged, p[2], p[3], p[4]},
		"cancel requested []":           {p[0], p[1], sender.Cancel(2)},
		"file size error []":            {p[0], p[1], p[2], p[3], beyond(55), p[4]},
		"filestore rejection []":        {p[0], beyond(1 << 31), p[4]},
		"inactivity detected []":        {p[0], unhex("14000500 010402 00000000 00")},
		"invalid transmission mode []":  {unhex("10000500 010302 00000000 00"), p[4]},
	} {
		ended := receive(cfdp.Receiver{MaxSize: 100}, pdus...)
		if len(ended) != 1 || ended[0].Data != nil || fmt.Sprint(ended[0].Condition, ended[0].Missing) != want {
			t.Errorf("%s: %+v", want, ended)
		}
	}
}

func TestASenderRefusesWhatItCouldNotFinish(t *testing.T) {
	file := cfdp.File{SourceName: "a", DestinationName: strings.Repeat("b", 40)}
	if _, err := cfdp.NewSender(header(cfdp.Version0), cfdp.Modular, 55, file); err == nil || !strings.Contains(err.Error(), "56 bytes, and the limit is 55") {
		t.Error(err)
	}
	if _, err := cfdp.NewSender(header(cfdp.Version1), 9, 100, file); err == nil || !strings.Contains(err.Error(), "checksum type 9") {
		t.Error(err)
	}
}

func TestLunarFlashlightOffTheAir(t *testing.T) {
	var want struct {
		Transactions []struct {
			Sequence string `json:"sequence_number_hex"`
			Metadata *struct {
				Name string `json:"destination_name"`
			}
			EOF     any
			Missing [][2]uint64
			SHA     string `json:"file_sha256"`
		}
	}
	if err := json.Unmarshal(testkit.ReadFile(t, testkit.Shared(t, "link", "cfdp", "lunar-flashlight.json")), &want); err != nil {
		t.Fatal(err)
	}
	var pdus [][]byte
	for data := testkit.ReadFile(t, testkit.Shared(t, "link", "cfdp", "lunar-flashlight.pdus")); len(data) > 0; data = data[cfdp.Length(data):] {
		pdus = append(pdus, data)
	}
	var got, expected []string
	for _, d := range receive(cfdp.Receiver{MaxSize: 1 << 20, Checksum: cfdp.CRC32}, pdus...) {
		sha := ""
		if d.Condition == cfdp.NoError {
			sha = fmt.Sprintf("%x", sha256.Sum256(d.Data))
		}
		got = append(got, fmt.Sprintf("%016x %s %v %s", d.Sequence, d.DestinationName, d.Missing, sha))
	}
	for _, w := range want.Transactions {
		name, missing := "", []cfdp.Range{{}}
		if w.Metadata != nil {
			name, missing = w.Metadata.Name, nil
		}
		for _, r := range w.Missing {
			missing = append(missing, cfdp.Range{Start: r[0], End: r[1]})
		}
		if w.EOF != nil {
			expected = append(expected, fmt.Sprintf("%s %s %v %s", w.Sequence, name, missing, w.SHA))
		}
	}
	if diff := cmp.Diff(expected, got); diff != "" || len(got) == 0 {
		t.Error(len(got), diff)
	}
}
