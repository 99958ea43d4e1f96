package cmf_test

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/pkg/wise/cmf"
)

const realTime = "*FORCE_TM_VALIDATION\n1:00.25D, LIGHT, ON\n*VERIFY LAMP = ON, WITHIN 5D\n, RESET"

func withCRC(data []byte) []byte {
	return binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
}

func withEnd(text string) []byte {
	return fmt.Appendf(nil, "%s*ENDPKT=%08X\n", text, crc32.ChecksumIEEE([]byte(text)))
}

func fromHex(text string) []byte {
	return must(hex.DecodeString(strings.Join(strings.Fields(text), "")))
}

const packetFile = "*CMD_PACKET=1\n" + header + `*FORCE_TM_VALIDATION
6,60.25D,0,1,/Sat/LIGHT,1805C00000010311
*VERIFY LAMP == ON, WITHIN 5D
8,0,0,0,/Sat/RESET,1805C000000009
`

func TestThePacketFileIsAsDocumented(t *testing.T) {
	want := withEnd(packetFile)
	if got := must(translate(realTime).PacketFile()); !bytes.Equal(got, want) {
		t.Fatalf("got\n%s\nwant\n%s", got, want)
	}
	file := must(cmf.ReadPacketFile(bytes.ReplaceAll(want, []byte("\n"), []byte("\r\n"))))
	first := cmf.PacketRecord{
		Line: 6, Timing: cmf.Timing{Delay: 60250 * time.Millisecond}, VirtualChannel: new(1), Command: "/Sat/LIGHT", Bytes: fromHex("1805C00000010311"),
		Verify: &cmf.Verify{Conditions: []cmf.Condition{{Parameter: "LAMP", Operator: "==", Value: cmf.Value{Text: "ON"}}}, Timeout: 5 * time.Second},
	}
	if !file.ForceValidation || len(file.Packets) != 2 || !reflect.DeepEqual(file.Packets[0], first) {
		t.Errorf("%+v", file)
	}
	expectDamageRefused(t, bytes.TrimSpace(want), func(data []byte) error { _, err := cmf.ReadPacketFile(data); return err })
}

// 2000-001T00:00:00.001 is 946,684,800,001 ms after 1970.
const sequenceLoad = `50534551 0001 00000003
	01 000000DC6ACFAC01 000001F4 00000007 1805C000000006
	00 00000000000007D0 000001F4 00000007 1805C001000007
	00 00000000000003E8 00000000 00000007 1805C002000001`

func TestTheOnBoardFilesAreAsDocumented(t *testing.T) {
	for body, want := range map[string]string{
		"*SEQUENCE_FILE=s\n*SEQUENCE_WINDOW=500\n2000-001T00:00:00.001, DEPLOY\n*SEQUENCE_WINDOW=0\n1D, NOOP": sequenceLoad,

		"*PARAMETER_FILE=p\n, LIGHT, ON": "50504152 0001 00000001 00000008 1805C00000010311",
	} {
		got := must(translate(body).Load())
		if !bytes.Equal(got, withCRC(fromHex(want))) {
			t.Errorf("%q gives %X", body, got)
		}
		expectDamageRefused(t, got, func(data []byte) error { _, _, err := cmf.ReadLoad(data); return err })
	}
	kind, stored, err := cmf.ReadLoad(withCRC(fromHex(sequenceLoad)))
	const window = 500 * time.Millisecond
	want := []cmf.Stored{
		{Timing: cmf.Timing{At: time.Date(2000, 1, 1, 0, 0, 0, 1e6, time.UTC), Window: window}, Packet: fromHex("1805C000000006")},
		{Timing: cmf.Timing{Delay: 2 * time.Second, Window: window}, Packet: fromHex("1805C001000007")},
		{Timing: cmf.Timing{Delay: time.Second}, Packet: fromHex("1805C002000001")},
	}
	if err != nil || kind != cmf.SequenceFile || !reflect.DeepEqual(stored, want) {
		t.Errorf("%v, %+v, %v", kind, stored, err)
	}
}

func expectDamageRefused(t *testing.T, data []byte, read func([]byte) error) {
	t.Helper()
	if err := read(data); err != nil {
		t.Fatal(err)
	}
	for i := range data {
		changed := bytes.Clone(data)
		changed[i] ^= 1
		if read(changed) == nil || read(data[:i]) == nil {
			t.Errorf("a change or a cut at byte %d passes", i)
		}
	}
}

// FuzzReaders gives each input a right check value, so that it gets past that.
func FuzzReaders(f *testing.F) {
	f.Add([]byte(packetFile))
	f.Add(fromHex(sequenceLoad))
	f.Fuzz(func(t *testing.T, data []byte) {
		if file, err := cmf.ReadPacketFile(withEnd(string(data))); (file == nil) == (err == nil) {
			t.Fatalf("%v, %v", file, err)
		}
		if _, stored, err := cmf.ReadLoad(withCRC(bytes.Clone(data))); err == nil && len(stored) != int(binary.BigEndian.Uint32(data[6:])) {
			t.Fatalf("%d commands", len(stored))
		}
	})
}
