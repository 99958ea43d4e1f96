package sim

import (
	"bytes"
	"context"
	"encoding/hex"
	"io"
	"math/bits"
	"net"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/coding"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

const caduLength = 1264

// testOptions start at 2017-01-01T00:00:00.5Z, which is 6EFAA525.80 in TAI seconds since 1958.
func testOptions() Options {
	start := tai.CCSDSEpoch.Add(0x6EFAA525*time.Second + time.Second/2)
	return Options{Seed: 1, Start: start, Interval: time.Second}
}

func capture(t testing.TB, options Options, count int) []byte {
	t.Helper()
	var data bytes.Buffer
	if err := WriteCADUs(t.Context(), &data, options, count); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

func TestCADUsAreLaidOutAsTheInterfaceDocumentSays(t *testing.T) {
	data := capture(t, testOptions(), 2)
	if len(data) != 2*caduLength {
		t.Fatalf("two packets took %d bytes, want two CADUs", len(data))
	}
	cadu := data[:caduLength]
	coding.Randomize(cadu[4:])
	want := "1acffc1d" +
		"68c0" + "000000" + "00" + // version 2, spacecraft 163, channel 0; count; signalling
		"0000" + // first header pointer
		"0810" + "c000" + "03da" + // secondary header, APID 16; unsegmented, count 0; 993 bytes
		"6efaa52580" + "01" + "06" + "00" // time; packet id; the ground; channel 0
	if got := hex.EncodeToString(cadu[:len(want)/2]); got != want {
		t.Errorf("the first CADU starts\n%s, want\n%s", got, want)
	}
}

func TestTheSeedDecidesEveryByte(t *testing.T) {
	options := testOptions()
	options.BitErrorRate = 1e-3
	first := capture(t, options, 5)
	if !bytes.Equal(first, capture(t, options, 5)) {
		t.Error("one seed gave two captures")
	}
	options.Seed++
	if bytes.Equal(first, capture(t, options, 5)) {
		t.Error("two seeds gave one capture")
	}
}

func TestChannelFlipsBitsAtTheRateAsked(t *testing.T) {
	options := testOptions()
	clean := capture(t, options, 200)
	options.BitErrorRate = 1e-3
	flipped := 0
	for i, b := range capture(t, options, 200) {
		flipped += bits.OnesCount8(b ^ clean[i])
	}
	if want := 8 * len(clean) / 1000; flipped < want*9/10 || flipped > want*11/10 {
		t.Errorf("%d bits were flipped, want about %d", flipped, want)
	}
}

func TestStationServesClientsThatComeAndGo(t *testing.T) {
	station, err := Listen("127.0.0.1:0", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	options := testOptions()
	options.Interval = Tick
	ctx, stop := context.WithCancel(t.Context())
	done := make(chan error, 1)
	go func() { done <- station.Serve(ctx, options) }()
	for range 3 {
		conn, err := net.Dial("tcp", station.Downlink.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		_ = conn.SetReadDeadline(time.Now().Add(time.Minute))
		cadus := make([]byte, 4*caduLength)
		if _, err := io.ReadFull(conn, cadus); err != nil || hex.EncodeToString(cadus[3*caduLength:][:4]) != "1acffc1d" {
			t.Errorf("the fourth CADU starts %x, %v", cadus[3*caduLength:][:4], err)
		}
		_ = conn.Close()
	}
	stop()
	if err := <-done; err != nil {
		t.Error(err)
	}
}

func BenchmarkWriteCADUs(b *testing.B) {
	b.SetBytes(caduLength)
	if err := WriteCADUs(b.Context(), io.Discard, testOptions(), b.N); err != nil {
		b.Fatal(err)
	}
}
