package cfdp_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func unhex(text string) []byte { return must(hex.DecodeString(strings.ReplaceAll(text, " ", ""))) }

func header(version cfdp.Version) cfdp.Header {
	return cfdp.Header{Version: version, Transaction: cfdp.Transaction{Source: 1, Sequence: 3}, Destination: 2, EntityBytes: 1, SequenceBytes: 1}
}

// fields names a PDU's content as the shared vectors do.
func fields(p cfdp.PDU) (f map[string]any) {
	f = map[string]any{"version": p.Version, "cfdp_class": 1, "source_entity": p.Source, "destination_entity": p.Destination, "sequence_number": p.Sequence}
	if p.Acknowledged {
		f["cfdp_class"] = 2
	}
	if p.CRC {
		data := must(p.Append(nil))
		f["crc"] = hex.EncodeToString(data[len(data)-2:])
	}
	switch b := p.Body.(type) {
	case cfdp.Metadata:
		f["type"], f["file_size"], f["source_name"], f["destination_name"] = "metadata", b.Size, b.SourceName, b.DestinationName
		if b.ClosureRequested {
			f["closure_requested"] = true
		}
	case cfdp.FileData:
		f["type"], f["offset"], f["data"] = "file_data", b.Offset, hex.EncodeToString(b.Data)
	case cfdp.EOF:
		sum := []byte{byte(b.Checksum >> 24), byte(b.Checksum >> 16), byte(b.Checksum >> 8), byte(b.Checksum)}
		f["type"], f["condition"], f["checksum"], f["file_size"] = "eof", b.Condition, hex.EncodeToString(sum), b.Size
	case cfdp.ACK:
		f["type"], f["condition"], f["status"] = "ack", b.Condition, b.Status
		f["of"] = map[cfdp.Directive]string{cfdp.DirectiveEOF: "eof", cfdp.DirectiveFinished: "finished"}[b.Of]
	case cfdp.NAK:
		var segments [][2]uint64
		for _, r := range b.Missing {
			segments = append(segments, [2]uint64{r.Start, r.End})
		}
		f["type"], f["scope"], f["segments"] = "nak", [2]uint64{b.Scope.Start, b.Scope.End}, segments
	case cfdp.Finished:
		f["type"], f["condition"], f["file_status"] = "finished", b.Condition, b.FileStatus
		f["delivery_code"] = map[bool]int{true: 1}[b.Incomplete]
	case cfdp.KeepAlive:
		f["type"], f["progress"] = "keep_alive", b.Progress
	case cfdp.Prompt:
		f["type"], f["keep_alive"] = "prompt", b.KeepAlive
	}
	return f
}

func asJSON(value any) string { return string(must(json.Marshal(value))) }

func TestSharedVectors(t *testing.T) {
	var vectors struct {
		Modular struct{ Data, Checksum string } `json:"modular_checksum"`
		PDUs    []struct {
			Type, PDU string
			Version   int
			Class     int `json:"cfdp_class"`
			Fields    map[string]any
		}
	}
	if err := json.Unmarshal(testkit.ReadFile(t, testkit.Shared(t, "link", "vectors", "cfdp_pdus.json")), &vectors); err != nil || len(vectors.PDUs) < 4 {
		t.Fatal(err, len(vectors.PDUs))
	}
	for _, v := range vectors.PDUs {
		p, err := cfdp.Parse(unhex(v.PDU))
		if err != nil {
			t.Fatalf("%s: %v", v.PDU, err)
		}
		v.Fields["type"], v.Fields["version"], v.Fields["cfdp_class"] = v.Type, v.Version, v.Class
		if got, want := asJSON(fields(p)), asJSON(v.Fields); got != want {
			t.Errorf("%s:\n got %s\nwant %s", v.PDU, got, want)
		}
		if got := hex.EncodeToString(must(p.Append(nil))); got != v.PDU {
			t.Errorf("%s is written as %s", v.PDU, got)
		}
	}
	// The vectors start with one transaction's Metadata, two segments and EOF.
	file := cfdp.File{SourceName: "a.bin", DestinationName: "/b/a.bin", Data: unhex(vectors.Modular.Data)}
	sender := must(cfdp.NewSender(header(cfdp.Version1), cfdp.Modular, 100, file))
	if !bytes.Equal(sender.PDU(0), unhex(vectors.PDUs[0].PDU)) || !bytes.Equal(sender.PDU(2), unhex(vectors.PDUs[3].PDU)) {
		t.Errorf("the sender gives %x and %x", sender.PDU(0), sender.PDU(2))
	}
}

func TestChecksumsGiveTheCatalogueValues(t *testing.T) {
	// 0x31323334 + 0x35363738 + 0x39000000, and each CRC's published check value.
	for kind, want := range map[cfdp.Checksum]uint32{cfdp.Modular: 0x9F686A6C, cfdp.CRC32: 0xCBF43926, cfdp.CRC32C: 0xE3069283, cfdp.Null: 0} {
		if got := must(kind.Sum([]byte("123456789"))); got != want {
			t.Errorf("type %d: %08x, not %08x", kind, got, want)
		}
	}
}

func TestTheCRCIsNoPartOfTheDataAndCatchesEveryFlippedBit(t *testing.T) {
	h := header(cfdp.Version1)
	h.CRC = true
	want := cfdp.PDU{Header: h, Body: cfdp.FileData{Data: []byte{1, 2, 3, 4}}}
	data := must(want.Append([]byte{0xAA}))[1:]
	if diff := cmp.Diff(want, must(cfdp.Parse(data))); diff != "" {
		t.Error(diff)
	}
	for bit := 32; bit < 8*len(data); bit++ {
		damaged := bytes.Clone(data)
		damaged[bit/8] ^= 1 << (bit % 8)
		if _, err := cfdp.Parse(damaged); !errors.Is(err, cfdp.ErrCRC) {
			t.Errorf("bit %d: %v", bit, err)
		}
	}
}

func TestBadPDUsAreRefusedWithTheCause(t *testing.T) {
	for data, want := range map[string]string{
		"2400":                                    "cut short",
		"24000a00 010302 04":                      "8 bytes of at least 17",
		"44000100 010302 04":                      "0 or 1, not 2",
		"24000100 010302 03":                      "no directive 3",
		"24000000 010302":                         "directive code",
		"26000100 010302 04":                      "CRC",
		"24000800 010302 0700 00000001 05 61":     "source file name",
		"24000300 010302 0900 00":                 "1 bytes follow",
		"24000300 010302 06 7000":                 "neither EOF nor Finished",
		"24000a00 010302 08 00000000 00000001 00": "segment request",
	} {
		if _, err := cfdp.Parse(unhex(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, not %q", data, err, want)
		}
	}
}

func TestNoValueIsCutToFit(t *testing.T) {
	wide := header(cfdp.Version0)
	wide.Sequence = 256
	for want, p := range map[string]cfdp.PDU{
		"256, does not fit 8 bits":  {Header: wide, Body: cfdp.Prompt{}},
		"does not fit 32 bits":      {Header: header(cfdp.Version1), Body: cfdp.EOF{Size: 1 << 32}},
		"16, does not fit 4 bits":   {Header: header(cfdp.Version1), Body: cfdp.EOF{Condition: 16}},
		"name has 256 bytes":        {Header: header(cfdp.Version1), Body: cfdp.Metadata{SourceName: strings.Repeat("a", 256)}},
		"data field has 65536":      {Header: header(cfdp.Version1), Body: cfdp.FileData{Data: make([]byte, 65532)}},
		"cannot ask for closure":    {Header: header(cfdp.Version0), Body: cfdp.Metadata{ClosureRequested: true}},
		"needs CFDP version 1":      {Header: header(cfdp.Version0), Body: cfdp.FileData{Record: &cfdp.Record{}}},
		"1 to 8 bytes, not 0 and 0": {Body: cfdp.Prompt{}},
		"needs a body":              {Header: header(cfdp.Version1)},
	} {
		if _, err := p.Append(nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, not %q", err, want)
		}
	}
}

// everyBody has each kind of PDU, with content that both versions can hold.
func everyBody() []cfdp.Body {
	return []cfdp.Body{
		cfdp.Metadata{Size: 70000, SourceName: "a.bin", DestinationName: "/b/a.bin", Options: []cfdp.TLV{{Type: 2, Value: []byte("hello")}}},
		cfdp.FileData{Offset: 66000, Data: []byte{1, 2, 3, 4}},
		cfdp.EOF{Checksum: 0x181C2015, Size: 70000},
		cfdp.EOF{Condition: cfdp.CancelRequested, Checksum: 1, Size: 9, FaultLocation: new(uint64(1))},
		cfdp.Finished{Condition: cfdp.ChecksumFailure, Incomplete: true, FileStatus: 1, FaultLocation: new(uint64(2))},
		cfdp.ACK{Of: cfdp.DirectiveFinished, Condition: cfdp.FileSizeError, Status: 2},
		cfdp.NAK{Scope: cfdp.Range{Start: 5, End: 70000}, Missing: []cfdp.Range{{}, {Start: 9, End: 15}}},
		cfdp.Prompt{KeepAlive: true},
		cfdp.KeepAlive{Progress: 32},
	}
}

// FuzzParse checks that what is read can be written and read again, and cannot upset a receiver.
func FuzzParse(f *testing.F) {
	for _, body := range everyBody() {
		f.Add(must(cfdp.PDU{Header: header(cfdp.Version0), Body: body}.Append(nil)))
		f.Add(must(cfdp.PDU{Header: header(cfdp.Version1), Body: body}.Append(nil)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		receiver := cfdp.Receiver{MaxSize: 1 << 16}
		for ; len(data) > 0; data = data[cfdp.Length(data):] {
			p, err := cfdp.Parse(data)
			if err != nil {
				return
			}
			if diff := cmp.Diff(p, must(cfdp.Parse(must(p.Append(nil))))); diff != "" {
				t.Fatal(diff)
			}
			receiver.Receive(p)
		}
	})
}
